"""`plrepl compare`: compares the code from a student's compiler with its source program."""

import re
import shlex
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics
from plrepl.common.errors import UserError
from plrepl.common.text import escape_controls
from plrepl.compare.behaviour import Agreement
from plrepl.compare.comparison import Comparison, compare, reference_compilations
from plrepl.compare.programs import ProgramPair, SharedInput
from plrepl.compare.report import ComparisonReport
from plrepl.running.json_output import diagnostic_records, to_json
from plrepl.running.loader import CompiledFile, compile_file
from plrepl.running.runner import Limits

_EXIT_STATUSES = {
    Agreement.SAME: statuses.OK,
    Agreement.DIFFERENT: statuses.ERRORS,
    Agreement.UNDECIDED: statuses.LIMIT,
}
# Text that every shell, also on Windows, reads literally: without quotes, and in double quotes.
_BARE = re.compile(r"[\w./:+-]+")
_QUOTABLE = re.compile(r"""(?:[^"$`!%\\]|\\(?=\w))*+""")


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_file_argument(parser, "source", "the program; --lang is its language")
    flags.add_file_argument(parser, "code", "the code that your compiler made from it")
    flags.add_run_flags(parser, Limits().steps)
    flags.add_timeout_flag(parser, "each program", Limits().seconds)
    flags.add_json_flag(parser)
    flags.add_theme_flag(parser)
    flags.add_language_flags(parser)
    parser.set_defaults(allows_faulty_code=True)


def main(args: Namespace) -> int:
    try:
        source, code = _open_files(args)
    except UserError as error:
        if args.json:
            records = diagnostic_records([error.diagnostic])
            print(to_json({"status": "error", "diagnostics": records}))
        raise
    # A program may fit the memory only once it is optimised.
    candidates = reference_compilations(source) if source.unit.failed else [source]
    if not candidates or code.unit.failed:
        return _report_errors(code if candidates else source, args)
    limits = Limits(args.max_steps, args.timeout)
    shared_input = SharedInput(flags.input_from(args))
    comparison = compare(ProgramPair(candidates[0], code, shared_input, limits))
    report, command = ComparisonReport(comparison), _debug_command(comparison, args)
    if args.json:
        print(to_json(report.json_record(command)))
    else:
        from plrepl.views.compare import comparison_view
        from plrepl.views.screen import Screen

        screen = Screen(args.theme)
        screen.show(comparison_view(report, screen.viewport))
        if report.differs:
            screen.write(f"  {escape_controls(command)}\n")
        report_diagnostics(report.code_warnings, code.unit.source)
        report_diagnostics(report.source_diagnostics, source.unit.source)
    return _EXIT_STATUSES[comparison.behaviour.agreement]


def _open_files(args: Namespace) -> tuple[CompiledFile, CompiledFile]:
    if args.source == args.code == "-":
        raise UserError("only one of SOURCE and CODE can be standard input")
    options = flags.options_from(args)._replace(interpret=False)
    source = compile_file(args.source, args.lang, options, args.encoding)
    lang = source.language.target_language
    if lang is None:
        raise UserError(f"{source.language_name} has no machine code of its own to compare with")
    code = compile_file(args.code, lang, options, args.encoding)
    if code.unit.failed and source.language_name == lang and args.code != "-":
        other = compile_file(args.code, None, options, args.encoding)
        if not other.unit.failed and other.language.target_language == lang:
            swapped = f"plrepl compare {_quote(args.code)} {_quote(args.source)}"
            raise UserError("the source comes first, and then the code", swapped)
    return source, code


def _report_errors(file: CompiledFile, args: Namespace) -> int:
    diagnostics, source = file.unit.diagnostics, file.unit.source
    if args.json:
        records = diagnostic_records(diagnostics, source.name)
        print(to_json({"status": "error", "diagnostics": records}))
    else:
        report_diagnostics(diagnostics, source)
    return statuses.ERRORS


def _debug_command(comparison: Comparison, args: Namespace) -> str:
    """Return the command that opens the student's code in the debugger, at the faulty step."""
    path = f"./{args.code}" if args.code.startswith("-") and args.code != "-" else args.code
    words = ["plrepl", _quote(path), "--lang", comparison.programs.student.language_name]
    values = {**vars(args), "dialect": args.dialect or comparison.dialect}
    for flag in ("dialect", "encoding", "memory", "seed"):
        if values[flag]:
            words += [f"--{flag}", _quote(str(values[flag]))]
    if args.strict:
        words.append("--strict")
    if lines := comparison.programs.input.lines:
        # A string is read a line at a time, so only numbers may share one.
        separator = "\n" if any(re.search(r"[^\d\s,.+-]", line) for line in lines) else " "
        words += ["--input", _quote(separator.join(lines), always=True)]
    return " ".join([*words, "--seek", str(comparison.seek_step)])


def _quote(text: str, always: bool = False) -> str:
    if _BARE.fullmatch(text) and not always:
        return text
    return f'"{text}"' if _QUOTABLE.fullmatch(text) else shlex.quote(text)
