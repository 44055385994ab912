"""`plrepl compare`: holds a student compiler's output against the source that it was made from."""

import re
import shlex
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics
from plrepl.common.errors import UserError
from plrepl.common.text import printable
from plrepl.compare.account import Account, filed
from plrepl.compare.behaviour import Agreement
from plrepl.compare.comparison import Comparison, compare, compilations
from plrepl.compare.sides import SharedInput, Sides
from plrepl.running.json_output import diagnostic_records, to_json
from plrepl.running.limits import Limits
from plrepl.running.loader import CompiledFile, open_file

_STATUSES = {
    Agreement.SAME: statuses.FINE,
    Agreement.DIFFERENT: statuses.ERRORS,
    Agreement.UNDECIDED: statuses.LIMIT,
}
# What every shell, Windows' too, takes as it stands: bare, and between double quotes.
_BARE = re.compile(r"[\w./:+-]+")
_QUOTABLE = re.compile(r"""(?:[^"$`!%\\]|\\(?=\w))*+""")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source",
        type=flags.file_named,
        metavar="SOURCE",
        help="the program; --lang is its language",
    )
    parser.add_argument(
        "code", type=flags.file_named, metavar="CODE", help="what your compiler made of it"
    )
    flags.add_run_flags(parser, Limits().steps)
    flags.add_timeout_flag(parser, "each program", Limits().seconds)
    flags.add_json_flag(parser)
    flags.add_theme_flag(parser)
    flags.add_language_flags(parser)
    parser.set_defaults(seeks_faults=True)


def main(args: Namespace) -> int:
    try:
        source, code = _open(args)
    except UserError as refusal:
        if args.json:
            found = diagnostic_records([refusal.diagnostic])
            print(to_json({"status": "error", "diagnostics": found}))
        raise
    # A program may fit the memory only once it is optimised.
    candidates = compilations(source) if source.unit.failed else [source]
    if not candidates or code.unit.failed:
        return _refuse(code if candidates else source, args)
    limits = Limits(args.max_steps, args.timeout)
    sides = Sides(candidates[0], code, SharedInput(flags.input_from(args)), limits)
    comparison = compare(sides)
    account, command = Account(comparison), _debug_command(comparison, args)
    if args.json:
        print(to_json(account.record(command)))
    else:
        from plrepl.views.compare import comparison_view
        from plrepl.views.screen import Screen

        screen = Screen(args.theme)
        screen.show(comparison_view(account, screen.viewport))
        if comparison.behaviour.agreement is Agreement.DIFFERENT:
            screen.write(f"  {printable(command)}\n")
        report_diagnostics(account.cautions, code.unit.source)
        report_diagnostics(account.remarks, source.unit.source)
    return _STATUSES[comparison.behaviour.agreement]


def _open(args: Namespace) -> tuple[CompiledFile, CompiledFile]:
    if args.source == args.code == "-":
        raise UserError("only one of SOURCE and CODE can be standard input")
    options = flags.options_from(args)._replace(interpret=False)
    source = open_file(args.source, args.lang, options, args.encoding)
    lang = source.language.machine_code
    if lang is None:
        raise UserError(f"{source.name} has no machine code of its own to compare with")
    code = open_file(args.code, lang, options, args.encoding)
    if code.unit.failed and source.name == lang and args.code != "-":
        other = open_file(args.code, None, options, args.encoding)
        if not other.unit.failed and other.language.machine_code == lang:
            swapped = f"plrepl compare {_quoted(args.code)} {_quoted(args.source)}"
            raise UserError("the source comes first, and then the code", swapped)
    return source, code


def _refuse(opened: CompiledFile, args: Namespace) -> int:
    found = list(opened.unit.diagnostics)
    if args.json:
        print(to_json({"status": "error", "diagnostics": filed(found, opened)}))
    else:
        report_diagnostics(found, opened.unit.source)
    return statuses.ERRORS


def _debug_command(comparison: Comparison, args: Namespace) -> str:
    sides = comparison.sides
    path = f"./{args.code}" if args.code.startswith("-") and args.code != "-" else args.code
    words = ["plrepl", _quoted(path), "--lang", sides.theirs.name]
    for flag in ("dialect", "encoding", "memory", "seed"):
        if value := getattr(args, flag) or (flag == "dialect" and comparison.dialect):
            words += [f"--{flag}", _quoted(str(value))]
    if args.strict:
        words.append("--strict")
    if lines := sides.input.lines:
        # A string is read a line at a time, so only numbers may share one.
        joint = "\n" if any(re.search(r"[^\d\s,.+-]", line) for line in lines) else " "
        words += ["--input", _quoted(joint.join(lines), always=True)]
    return " ".join([*words, "--seek", str(comparison.seek)])


def _quoted(text: str, always: bool = False) -> str:
    if _BARE.fullmatch(text) and not always:
        return text
    return f'"{text}"' if _QUOTABLE.fullmatch(text) else shlex.quote(text)
