"""`plrepl trace`: a row for each instruction as it runs, to hold against another machine's."""

import sys
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics
from plrepl.running.trace import Trace
from plrepl.running.trace_formats import FORMATS

DEFAULT_MAX_STEPS = 100_000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=flags.file_named, metavar="FILE", help="a program or machine code; - is stdin"
    )
    parser.add_argument("--format", choices=FORMATS, default="table", help="(default table)")
    text = "the same as --format jsonl"
    parser.add_argument("--json", dest="format", action="store_const", const="jsonl", help=text)
    flags.add_run_flags(parser, DEFAULT_MAX_STEPS)
    flags.add_language_flags(parser)


def main(args: Namespace) -> int:
    _, language, unit = flags.open_argument(args.file, args)
    if unit.failed:
        report_diagnostics(unit.diagnostics, unit.source)
        return statuses.ERRORS
    ask, retry = flags.input_from(args), flags.asks_a_person(args)
    trace = Trace(language, unit, ask, max_steps=args.max_steps, stores=False, retry=retry)
    for line in FORMATS[args.format](trace):
        sys.stdout.write(line + "\n")
    report_diagnostics(trace.diagnostics, unit.source)
    return statuses.OF_RUN[trace.status.value]
