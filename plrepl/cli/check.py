"""`plrepl check`: reports errors and warnings without running, and verifies machine code."""

from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics, report_error, report_skipped
from plrepl.common.diagnostics import Diagnostic, limit_diagnostics
from plrepl.common.errors import UserError
from plrepl.common.text import escape_controls, pluralize
from plrepl.grading.submissions import find_submissions, require_regular_file
from plrepl.running.json_output import Json, diagnostic_records, to_json


def add_arguments(parser: ArgumentParser) -> None:
    help_ = "programs, code, or folders of them"
    parser.add_argument("files", metavar="PATH", nargs="+", help=help_)
    flags.add_json_flag(parser)
    flags.add_language_flags(parser)
    parser.set_defaults(allows_faulty_code=True)


def main(args: Namespace) -> int:
    worst_status = statuses.OK
    records: list[Json] = []
    paths, skipped = find_submissions(args.files, [args.dialect])
    for path in paths:
        status, diagnostics = _check_file(path, args)
        worst_status = max(worst_status, status)
        records += diagnostic_records(diagnostics, path)
    report_skipped(skipped)
    if args.json:
        print(to_json({"status": "error" if worst_status else "ok", "diagnostics": records}))
    return worst_status


def _check_file(path: str, args: Namespace) -> tuple[int, tuple[Diagnostic, ...]]:
    try:
        if path not in args.files:
            require_regular_file(path)
        name, language, unit = flags.compile_argument(path, args)
        verified = () if unit.failed else language.verify(unit)
    except UserError as error:
        report_error(error)
        return statuses.USAGE, (error.diagnostic,)
    diagnostics = limit_diagnostics(dict.fromkeys((*unit.diagnostics, *verified)))
    errors = sum(diagnostic.is_error for diagnostic in diagnostics)
    if not args.json:
        report_diagnostics(diagnostics, unit.source)
        counts = {"error": errors, "warning": len(diagnostics) - errors}
        parts = [pluralize(count, noun) for noun, count in counts.items() if count]
        print(escape_controls(f"{unit.source.name} ({name}): {', '.join(parts) or 'fine'}"))
    return statuses.ERRORS if errors else statuses.OK, diagnostics
