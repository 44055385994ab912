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
from plrepl.cli.messages import report_error
from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean

# Each is a module here, with `add_arguments(parser)` and `main(args)`, imported only if it is used.
SUBCOMMANDS = {
    "run": "run a program",
    "compile": "write a program's machine code",
    "check": "report errors and warnings, and verify machine code",
    "trace": "print a row for each instruction that runs",
    "compare": "compare your compiler's output with its source",
    "test": "run files against their expectations",
    "tutorial": "list the lessons, or play one",
    "lecture": "play a lecture script",
    "export": "write a run or a lecture as one offline page",
}
_HELP_WIDTH = 78
_CHECKING_SUBCOMMANDS = ("check", "compare", "test")


def main(arguments: Sequence[str] | None = None) -> int:
    reduce_garbage_collection()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = _attach_input_value(sys.argv[1:] if arguments is None else arguments)
    # If a closed pipe interrupts a check, the status must not say that it passed.
    status = statuses.ERRORS if words and words[0] in _CHECKING_SUBCOMMANDS else statuses.OK
    try:
        status = _dispatch(words)
        sys.stdout.flush()
    except UserError as error:
        report_error(error)
        return statuses.USAGE
    except KeyboardInterrupt:
        return statuses.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        report_error(UserError(str(error.strerror or error).lower()))
        return statuses.USAGE
    except Exception as bug:
        from plrepl.common.bugs import describe_bug

        report_error(describe_bug(bug))
        return statuses.BUG
    return status


def reduce_garbage_collection() -> None:
    """Collect garbage rarely, and not at exit. By default it takes a fifth of a short run."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def parser_for(subcommand: str | None) -> argparse.ArgumentParser:
    """Build the argument parser for a subcommand, or for the shell if that is None."""
    # If it is not given a width, argparse imports shutil and three compression libraries.
    formatter = partial(argparse.RawDescriptionHelpFormatter, width=_HELP_WIDTH)
    parser = argparse.ArgumentParser("plrepl", formatter_class=formatter, allow_abbrev=False)
    if subcommand:
        parser.prog, parser.description = f"plrepl {subcommand}", SUBCOMMANDS[subcommand]
    else:
        summaries = "".join(f"\n  {name:10}{summary}" for name, summary in SUBCOMMANDS.items())
        parser.description = "A REPL and step debugger for the languages of compiler courses."
        parser.epilog = f"subcommands (plrepl NAME --help):{summaries}"
    parser.add_argument("--version", action="version", version=f"plrepl {__version__}")
    module = import_module(f"plrepl.cli.{subcommand or 'shell'}")
    module.add_arguments(parser)
    parser.set_defaults(main=module.main)
    return parser


def _dispatch(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    if first.isalpha() and first not in SUBCOMMANDS and not os.path.lexists(first):
        if first != "help":
            raise _unknown_subcommand_error(first, "subcommand or file")
        if arguments[1:] and arguments[1].isalpha() and arguments[1] not in (*SUBCOMMANDS, "help"):
            raise _unknown_subcommand_error(arguments[1], "subcommand")
        arguments = [*(word for word in arguments[1:2] if word in SUBCOMMANDS), "--help"]
    subcommand = arguments.pop(0) if arguments and arguments[0] in SUBCOMMANDS else None
    parser = parser_for(subcommand)
    if subcommand is None and not SUBCOMMANDS.keys().isdisjoint(arguments):
        # In `plrepl --lang pl0 run FILE`, `run` would be read as the shell's file.
        file = parser.parse_known_args(arguments)[0].file
        if file in SUBCOMMANDS and not os.path.lexists(file):
            hint = f"put the flags after plrepl {file}"
            raise UserError(f"the subcommand {file} must come first", hint)
    args = parser.parse_args(arguments)
    status: int = args.main(args)
    return status


def _unknown_subcommand_error(word: str, what: str) -> UserError:
    suggestion = closest_match(word, [*SUBCOMMANDS, "help"])
    hint = did_you_mean(suggestion) or f"the subcommands are {', '.join(SUBCOMMANDS)}"
    return UserError(f"there is no {what} called '{word}'", hint)


def _attach_input_value(arguments: Sequence[str]) -> list[str]:
    """Make `--input -3,5` one argument, or argparse would read the input as a flag."""
    rest = iter(arguments)
    words = []
    for word in rest:
        value = next(rest, None) if word == "--input" else None
        words.append(word if value is None else f"{word}={value}")
    return words
