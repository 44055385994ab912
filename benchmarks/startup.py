"""Whole processes, by the wall clock: the first prompt, `run`, and grading."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

import pexpect

from benchmarks.table import Row, times
from benchmarks.timing import side_by_side

_PLREPL = [sys.executable, "-m", "plrepl"]
_BARE_PROMPT = "import rich.console, prompt_toolkit; prompt_toolkit.prompt('pl0> ')"
_BARE_IMPORTS = "import argparse, dataclasses, pygments.lexer"
_TRIES = 15
_SUBMISSIONS = 200
_SUBMISSION = """\
(* submission {number} *)
var a, b;
procedure gcd;
  var rest{number};
  while b <> 0 do
  begin rest{number} := a - a / b * b; a := b; b := rest{number} end;
begin
  ? a; ? b; call gcd; ! a
end.
"""
_CASES = '[[case]]\ninput = "84 36"\nexpect = "12"\n[[case]]\ninput = "17 5"\nexpect = "1"\n'


def _environment(home: str) -> dict[str, str]:
    """As for an installed program, whose bytecode is cached; and without the user's history."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "PYTHONDONTWRITE"))}
    return {**kept, "HOME": home, "TERM": "xterm-256color"}


def _to_the_end(folder: str, *command: str) -> float:
    started = perf_counter()
    subprocess.run(command, cwd=folder, env=_environment(folder), check=True, capture_output=True)
    return perf_counter() - started


def _to_the_prompt(folder: str, program: str, *arguments: str) -> float:
    started = perf_counter()
    with pexpect.spawn(program, list(arguments), cwd=folder, env=_environment(folder)) as child:
        child.expect_exact("\x1b[?2004h")  # prompt_toolkit turns on bracketed paste as it draws
        child.expect_exact("pl0")
        return perf_counter() - started


def _submit(path: Path, number: int) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(_SUBMISSION.format(number=number))


def one_run(folder: str) -> partial[float]:
    _submit(Path(folder, "gcd.pl0"), 0)
    return partial(_to_the_end, folder, *_PLREPL, "run", "gcd.pl0", "--input", "84 36")


def prompt() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        ours, bare = side_by_side(
            partial(_to_the_prompt, folder, *_PLREPL, "--lang", "pl0"),
            partial(_to_the_prompt, folder, sys.executable, "-c", _BARE_PROMPT),
            tries=_TRIES,
            pick=median,
        )
    yield times("spawn to first prompt; against a bare prompt", ours, bare, at_most=1.2)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        imports = partial(_to_the_end, folder, sys.executable, "-c", _BARE_IMPORTS)
        ours, bare = side_by_side(one_run(folder), imports, tries=2 * _TRIES, pick=median)
    yield times("`plrepl run`, small program; against bare imports", ours, bare, at_most=1.4)


def grading() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for number in range(_SUBMISSIONS):
            _submit(Path(folder, "class", f"student{number}.pl0"), number)
        Path(folder, "cases.toml").write_text(_CASES)
        test = partial(_to_the_end, folder, *_PLREPL, "test", "class", "--cases", "cases.toml")
        ours, one = side_by_side(test, one_run(folder), tries=5, pick=median)
    yield times(f"grading {_SUBMISSIONS} submissions; against one `run`", ours, one, at_most=10)
