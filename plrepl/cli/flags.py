"""Defines and reads the flags that several subcommands share."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace

from plrepl.cli.messages import report_error
from plrepl.common.errors import UserError
from plrepl.common.reading import MAX_FILE_BYTES, decode
from plrepl.common.text import escape_controls
from plrepl.languages.language import Options
from plrepl.languages.registry import LANGUAGES
from plrepl.machines.protocol import Fault
from plrepl.running.loader import CompiledFile, compile_file
from plrepl.running.runner import InputReader, text_reader
from plrepl.views.themes import THEMES


def parse_count(text: str) -> int:
    """Parse a whole number, 0 or more, that may be written as 1_000_000 or 1,000,000."""
    digits = text.replace(",", "").replace("_", "")
    if not digits.isdecimal() or len(digits) > 18:
        raise ArgumentTypeError(f"{text!r} is not a count, such as 1000")
    return int(digits)


def _seconds(text: str) -> int:
    if not parse_count(text):
        raise ArgumentTypeError("it must be 1 or more; there is no way to turn it off")
    return parse_count(text)


def add_file_argument(parser: ArgumentParser, name: str, help_: str) -> None:
    parser.add_argument(name, type=resolve_path, metavar=name.upper(), help=help_)


def add_language_flags(parser: ArgumentParser) -> None:
    """Add the flags that `options_from` and `compile_argument` read."""
    add = parser.add_argument_group("language").add_argument
    add("--lang", choices=LANGUAGES, metavar="NAME", help="one of " + ", ".join(LANGUAGES))
    add("--encoding", metavar="NAME", help="the file's encoding, if it is guessed wrong")
    add("--dialect", metavar="NAME|FILE.toml", help="how a course numbers its machine code")
    add("--strict", action="store_true", help="accept the textbook's language and no more")
    add("-O", dest="optimise", action="store_true", help="Simple: optimise")
    add("--memory", type=int, choices=(100, 1000), help="Simpletron: words of memory")
    add("--interpret", action="store_true", help="Simple: run it directly, with no SML")
    add("--params", choices=("value", "value-result"), help="PL/0: how arguments are passed")
    add("--no-short-circuit", action="store_true", help="PL/0: evaluate both sides of and, or")
    add("--seed", type=int, default=0, metavar="N", help="for random numbers (default 0)")
    add("--no-native", action="store_true", help="use only the plain stepper, with no accelerator")


def add_run_flags(parser: ArgumentParser, max_steps: int | None = None) -> None:
    add = parser.add_argument
    add("--input", metavar='"3 5 0"', help="the program's input, in place of standard input")
    default = f" (default {max_steps:,})" if max_steps else ""
    help_ = f"stop after N instructions{default}"
    add("--max-steps", type=parse_count, default=max_steps, metavar="N", help=help_)


def add_timeout_flag(parser: ArgumentParser, subject: str, default: float) -> None:
    help_ = f"how long {subject} may run (default {default:g})"
    parser.add_argument("--timeout", type=_seconds, default=default, metavar="SECONDS", help=help_)


def add_stores_flag(parser: ArgumentParser) -> None:
    help_ = "print each stored value (the default for PL/0 with no output statement)"
    parser.add_argument("--stores", action=BooleanOptionalAction, help=help_)


def add_json_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_theme_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--theme", choices=THEMES, default="auto", help="the colours")


def options_from(args: Namespace) -> Options:
    return Options(
        dialect=args.dialect,
        strict=args.strict,
        optimise=args.optimise,
        short_circuit=not args.no_short_circuit,
        params=args.params,
        memory=args.memory,
        interpret=args.interpret,
        seed=args.seed,
        native=not args.no_native,
        allows_faulty_code=getattr(args, "allows_faulty_code", False),
    )


def resolve_path(path: str) -> str:
    """Return the path, or if it names a lesson's example and does not exist, plrepl's copy."""
    if os.path.exists(path):
        return path
    from plrepl.lessons.examples import find_example

    if example := find_example(path):
        print(escape_controls(f"This is the {path} that comes with plrepl."), file=sys.stderr)
    return example or path


def compile_argument(path: str, args: Namespace) -> CompiledFile:
    return compile_file(path, args.lang, options_from(args), args.encoding)


def has_interactive_input(args: Namespace) -> bool:
    return args.input is None and sys.stdin is not None and sys.stdin.isatty()


def input_from(args: Namespace) -> InputReader:
    """Return a reader of --input, or else of standard input, with a prompt on a terminal."""
    if args.input is not None or sys.stdin is None:
        return text_reader(args.input or "")
    return _read_from_terminal if has_interactive_input(args) else _PipedInput().read_line


def _read_from_terminal(rejection: Fault | None) -> str | None:
    if rejection:
        report_error(UserError(rejection.message, "type it again"))
    sys.stdout.flush()
    print("? ", end="", file=sys.stderr, flush=True)
    return decode(sys.stdin.buffer.readline()) or None


class _PipedInput:
    """Reads standard input only as needed, since the writer may be waiting for our output."""

    def __init__(self) -> None:
        self._lines: list[str] = []

    def read_line(self, rejection: Fault | None) -> str | None:
        if not self._lines:
            sys.stdout.flush()
            data = sys.stdin.buffer.readline(MAX_FILE_BYTES)
            if b"\0" in data:  # UTF-16, which cannot be split before it is decoded
                data += sys.stdin.buffer.read(MAX_FILE_BYTES)
            try:
                self._lines = decode(data, name="the input").splitlines()[::-1]
            except UserError as error:
                raise Fault("bad-input", error.message) from None
        return self._lines.pop() if self._lines else None
