"""`plrepl run`: runs a program. Only the program's own output goes to standard output."""

import io
import sys
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics
from plrepl.common.errors import UserError
from plrepl.common.text import escape_controls
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import MAX_OUTPUT, Run, RunResult, error_result


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_file_argument(parser, "file", "a program or machine code; - is stdin")
    flags.add_run_flags(parser)
    flags.add_stores_flag(parser)
    flags.add_json_flag(parser)
    parser.add_argument("--output", metavar="FILE", help="copy the output to a file")
    parser.add_argument("--dump", action="store_true", help="print the machine's state at the end")
    flags.add_language_flags(parser)


def main(args: Namespace) -> int:
    try:
        if args.output == "-":
            hint = "standard output has the output already"
            raise UserError("--output needs a file's name", hint)
        if args.output:
            from plrepl.common.writing import refuse_to_overwrite

            refuse_to_overwrite(args.output, args.file, args.dialect or "")
        file = flags.compile_argument(args.file, args)
    except UserError as error:
        if args.json:
            _print_json(error_result((error.diagnostic,)), args.lang, args)
        raise
    _, language, unit = file
    if unit.failed:
        return _report(error_result(unit.diagnostics), file, args)
    reader, retry = flags.input_from(args), flags.has_interactive_input(args)
    run = Run(language, unit, reader, max_steps=args.max_steps, stores=args.stores, retry=retry)
    printer = _OutputPrinter(keeps_copy=bool(args.output))
    result = run.finish(None if args.json else printer.write)
    printer.end_line()
    dump = ""
    if args.dump:
        from plrepl.running.dump import dump_state

        dump = dump_state(run.inspector)
    if not args.json:
        printer.write(dump)
    status = _report(result, file, args, dump)
    if args.output and not run.interrupted:
        printer.save(args.output, result.output + dump if args.json else None)
    return statuses.INTERRUPTED if run.interrupted else status


def _report(result: RunResult, file: CompiledFile, args: Namespace, dump: str = "") -> int:
    if args.json:
        _print_json(result, file.language_name, args, dump)
    else:
        report_diagnostics(result.diagnostics, file.unit.source)
    return statuses.BY_RUN_STATUS[result.status.value]


def _print_json(result: RunResult, lang: str | None, args: Namespace, dump: str = "") -> None:
    from plrepl.running.json_output import result_record, to_json

    record = result_record(result, lang, stores=bool(args.stores))
    print(to_json({**record, "dump": dump} if dump else record))


class _OutputPrinter:
    """Prints the output as it comes, and keeps it if it is to be copied to a file."""

    def __init__(self, keeps_copy: bool) -> None:
        self._keeps_copy = keeps_copy
        self._copy = io.StringIO()
        self._mid_line = False
        self._is_terminal = sys.stdout.isatty()

    def write(self, text: str) -> None:
        if not text:
            return
        sys.stdout.write(escape_controls(text))
        if self._is_terminal:
            sys.stdout.flush()
        self._mid_line = not text.endswith("\n")
        if self._keeps_copy and self._copy.tell() <= MAX_OUTPUT:
            self._copy.write(text)

    def end_line(self) -> None:
        if self._mid_line:
            self.write("\n")

    def save(self, path: str, text: str | None) -> None:
        from plrepl.common.writing import write_atomically

        if self._copy.tell() > MAX_OUTPUT:
            raise UserError(f"{path} is not written: the output passed 10 MB", f"use > {path}")
        write_atomically(path, self._copy.getvalue() if text is None else text)
