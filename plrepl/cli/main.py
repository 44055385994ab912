"""The `plrepl` command: picks the subcommand, and turns every way of ending into an exit status."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module

from plrepl import __version__
from plrepl.cli import statuses
from plrepl.cli.messages import report_bug, report_refusal
from plrepl.common.errors import UserError
from plrepl.common.text import nearest

# Each is a module here, with `add_arguments(parser)` and `main(args)`, imported only if it is used.
SUBCOMMANDS = {
    "run": "run a program",
    "compile": "write a program's machine code",
    "check": "report errors and warnings, and verify machine code",
    "trace": "print a row for each instruction that runs",
    "compare": "hold your compiler's output against its source",
    "test": "run files against their expectations",
    "tutorial": "list the lessons, or play one",
    "lecture": "play a lecture script",
    "export": "write a run or a lecture as one offline page",
}
_HELP_WIDTH = 78
_VERDICTS = ("check", "compare", "test")


def main(arguments: Sequence[str] | None = None) -> int:
    spare_the_collector()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = _joined(sys.argv[1:] if arguments is None else arguments)
    # A verdict that a closed pipe has cut short must not pass for a good one.
    status = statuses.ERRORS if words and words[0] in _VERDICTS else statuses.FINE
    try:
        status = _dispatch(words)
        sys.stdout.flush()
    except UserError as refusal:
        report_refusal(refusal)
        return statuses.USAGE
    except KeyboardInterrupt:
        return statuses.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as problem:
        report_refusal(UserError(str(problem.strerror or problem).lower()))
        return statuses.USAGE
    except Exception as bug:
        report_bug(bug)
        return statuses.BUG
    return status


def spare_the_collector() -> None:
    """Looking for garbage among modules, as they load and at exit, is a fifth of a short run."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def parser_for(subcommand: str | None) -> argparse.ArgumentParser:
    """The parser of a subcommand, or with None that of the shell."""
    # Left to find the width itself, argparse imports shutil and three compression libraries.
    layout = partial(argparse.RawDescriptionHelpFormatter, width=_HELP_WIDTH)
    parser = argparse.ArgumentParser("plrepl", formatter_class=layout, allow_abbrev=False)
    if subcommand:
        parser.prog, parser.description = f"plrepl {subcommand}", SUBCOMMANDS[subcommand]
    else:
        listed = "".join(f"\n  {name:10}{summary}" for name, summary in SUBCOMMANDS.items())
        parser.description = "A REPL and step debugger for the languages of compiler courses."
        parser.epilog = f"subcommands (plrepl NAME --help):{listed}"
    parser.add_argument("--version", action="version", version=f"plrepl {__version__}")
    module = import_module(f"plrepl.cli.{subcommand or 'shell'}")
    module.add_arguments(parser)
    parser.set_defaults(main=module.main)
    return parser


def _dispatch(arguments: list[str]) -> int:
    if arguments and _is_stray_word(arguments[0]):
        if arguments[0] != "help":
            raise _no_subcommand(arguments[0], "subcommand or file")
        if arguments[1:] and arguments[1].isalpha() and arguments[1] not in (*SUBCOMMANDS, "help"):
            raise _no_subcommand(arguments[1], "subcommand")
        arguments = [*(word for word in arguments[1:2] if word in SUBCOMMANDS), "--help"]
    subcommand = arguments.pop(0) if arguments and arguments[0] in SUBCOMMANDS else None
    parser = parser_for(subcommand)
    if subcommand is None and not SUBCOMMANDS.keys().isdisjoint(arguments):
        _refuse_late_subcommand(parser.parse_known_args(arguments)[0].file)
    args = parser.parse_args(arguments)
    status: int = args.main(args)
    return status


def _is_stray_word(word: str) -> bool:
    return word.isalpha() and word not in SUBCOMMANDS and not os.path.lexists(word)


def _refuse_late_subcommand(file: str | None) -> None:
    """After a flag, as in `plrepl --lang pl0 run FILE`, it would be taken for the shell's file."""
    if file in SUBCOMMANDS and not os.path.lexists(file):
        raise UserError(
            f"the subcommand {file} must come first", f"put the flags after plrepl {file}"
        )


def _no_subcommand(word: str, what: str) -> UserError:
    near = nearest(word, [*SUBCOMMANDS, "help"])
    hint = f"did you mean {near}?" if near else f"the subcommands are {', '.join(SUBCOMMANDS)}"
    return UserError(f"there is no {what} called '{word}'", hint)


def _joined(arguments: Sequence[str]) -> list[str]:
    """Make `--input -3,5` one argument, or argparse would take the input for a flag."""
    rest = iter(arguments)
    words = []
    for word in rest:
        given = next(rest, None) if word == "--input" else None
        words.append(word if given is None else f"{word}={given}")
    return words
