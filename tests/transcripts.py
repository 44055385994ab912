"""Plays the transcripts in the docs. `python -m tests.transcripts PAGE...` rewrites their output.

A `console` block holds `$` commands, run from the repository's root. A `plrepl LANG` block holds a
session in the shell, at 80 columns; with `continued` after LANG, it continues from the one before.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from plrepl.languages.registry import LANGUAGES
from plrepl.views.screen import Viewport
from tests.shell.driver import Driver

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```(console|plrepl)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
ENTRY = re.compile(rf"^(?:(?:{'|'.join(LANGUAGES)})(?: [^ >]+)*>|\?)(?: (.*))?$")
MORE = re.compile(r"^ +\.\.\.(?: (.*))?$")


def replayed(page):
    """The page, with the output that its transcripts give today."""
    before, shells = Path.cwd(), []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("docs", "tests", "tutorials"):
            (Path(folder) / name).symlink_to(ROOT / name)

        def replay(block):
            kind, (*words,), lines = block[1], block[2].split(), block[3].splitlines()
            if kind == "plrepl" and "continued" not in words:
                shells.append(
                    Driver(lang=words[0], viewport=Viewport(80, 40, styled=False), interactive=True)
                )
            text = _commands(lines) if kind == "console" else _sitting(shells[-1], lines)
            return f"```{kind}{block[2]}\n{text}```"

        os.chdir(folder)
        try:
            return BLOCK.sub(replay, page)
        finally:
            os.chdir(before)


def _commands(lines):
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "PYTHONIOENCODING": "utf-8"}
    text = ""
    for line in (line for line in lines if line.startswith("$ ")):
        ran = subprocess.run(
            line[2:], shell=True, input="", capture_output=True, encoding="utf-8", env=environment
        )
        text += f"{line}\n{ran.stdout}{ran.stderr}"
    return text


def _sitting(driver, lines):
    entries, in_entry = [], False
    for line in lines:
        if found := ENTRY.match(line):
            entries.append([line.startswith("?"), found[1] or ""])
        elif found := in_entry and MORE.match(line):
            entries[-1].append(found[1] or "")
        in_entry = bool(found)
    text = ""
    for is_answer, first, *more in entries:
        if is_answer and not driver.shell.asking:
            continue  # a picture's legend can start with `?` too
        prompt = driver.shell.prompt
        typed = [prompt + first, *("... ".rjust(len(prompt)) + line for line in more)]
        shown = driver("\n".join([first, *more])).split("\n")
        text += "".join(line.rstrip() + "\n" for line in typed + shown * any(shown))
    return text


if __name__ == "__main__":
    for name in sys.argv[1:]:
        Path(name).write_text(replayed(Path(name).read_text("utf-8")), "utf-8")
