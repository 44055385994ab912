"""`plrepl trace`: prints a row for each instruction, to compare with another machine's trace."""

import sys
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics
from plrepl.running.trace import Trace
from plrepl.running.trace_formats import FORMATS

_DEFAULT_MAX_STEPS = 100_000


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_file_argument(parser, "file", "a program or machine code; - is stdin")
    parser.add_argument("--format", choices=FORMATS, default="table", help="(default table)")
    help_ = "the same as --format jsonl"
    parser.add_argument("--json", dest="format", action="store_const", const="jsonl", help=help_)
    flags.add_run_flags(parser, _DEFAULT_MAX_STEPS)
    flags.add_language_flags(parser)


def main(args: Namespace) -> int:
    _, language, unit = flags.compile_argument(args.file, args)
    if unit.failed:
        report_diagnostics(unit.diagnostics, unit.source)
        return statuses.ERRORS
    reader, retry = flags.input_from(args), flags.has_interactive_input(args)
    trace = Trace(language, unit, reader, max_steps=args.max_steps, stores=False, retry=retry)
    for line in FORMATS[args.format](trace):
        sys.stdout.write(line + "\n")
    report_diagnostics(trace.diagnostics, unit.source)
    return statuses.BY_RUN_STATUS[trace.status.value]
