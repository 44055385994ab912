"""`plrepl check`: errors and warnings without running. On machine code it is a verifier."""

from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics, report_refusal, report_skipped
from plrepl.common.diagnostics import Diagnostic, within_limits
from plrepl.common.errors import UserError
from plrepl.common.text import counted, printable
from plrepl.grading.submissions import find_submissions, refuse_endless
from plrepl.running.json_output import Json, diagnostic_records, to_json


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", metavar="PATH", nargs="+", help="programs, code, or folders of them"
    )
    flags.add_json_flag(parser)
    flags.add_language_flags(parser)
    parser.set_defaults(seeks_faults=True)


def main(args: Namespace) -> int:
    worst = statuses.FINE
    records: list[Json] = []
    paths, skipped = find_submissions(args.files, [args.dialect])
    for path in paths:
        status, found = _check(path, args)
        worst = max(worst, status)
        records += [{**record, "file": path} for record in diagnostic_records(found)]
    report_skipped(skipped)
    if args.json:
        print(to_json({"status": "error" if worst else "ok", "diagnostics": records}))
    return worst


def _check(path: str, args: Namespace) -> tuple[int, tuple[Diagnostic, ...]]:
    try:
        if path not in args.files:
            refuse_endless(path)
        name, language, unit = flags.open_argument(path, args)
        verified = () if unit.failed else language.verify(unit)
    except UserError as refusal:
        report_refusal(refusal)
        return statuses.USAGE, (refusal.diagnostic,)
    found = within_limits(dict.fromkeys((*unit.diagnostics, *verified)))
    errors = sum(d.is_error for d in found)
    if not args.json:
        report_diagnostics(found, unit.source)
        parts = [counted(errors, "error")] if errors else []
        parts += [counted(len(found) - errors, "warning")] if len(found) > errors else []
        print(printable(f"{unit.source.name} ({name}): {', '.join(parts) or 'fine'}"))
    return statuses.ERRORS if errors else statuses.FINE, found
