"""`plrepl compile`: writes a program's machine code, in a form that `plrepl run` can load."""

import sys
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics, report_error
from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.common.text import escape_controls
from plrepl.common.writing import refuse_to_overwrite, write_atomically
from plrepl.languages.symbols import STORED_KINDS, Scope, Symbol, SymbolKind
from plrepl.running.json_output import Json, diagnostic_records, to_json
from plrepl.running.loader import CompiledFile, load_unit


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_file_argument(parser, "file", "a program; - is stdin")
    parser.add_argument("-o", "--output", metavar="OUT", help="the file to write, not stdout")
    formats = ("listing", "numeric", "binary")
    parser.add_argument("--format", choices=formats, default="listing", help="(default listing)")
    flags.add_json_flag(parser)
    flags.add_language_flags(parser)


def main(args: Namespace) -> int:
    to_file = args.output not in (None, "-")
    try:
        if to_file:
            refuse_to_overwrite(args.output, args.file, args.dialect or "")
        elif args.format == "binary" and sys.stdout.isatty() and not args.json:
            raise UserError("an object file cannot be shown on a terminal", "name a file with -o")
        file = flags.compile_argument(args.file, args)
    except UserError as error:
        _print_failure(args, args.lang, (error.diagnostic,))
        raise
    unit = file.unit
    if not args.json:
        report_diagnostics(unit.diagnostics, unit.source)
    if unit.failed:
        _print_failure(args, file.language_name, unit.diagnostics)
        return statuses.ERRORS
    try:
        record = _program_record(file) if args.json else None
        code = file.language.write_code(unit, args.format) if to_file or not record else ""
    except UserError as error:
        _print_failure(args, file.language_name, (*unit.diagnostics, error.diagnostic))
        report_error(error)
        return statuses.ERRORS
    if to_file:
        write_atomically(args.output, code)
    if record:
        print(to_json(record))
    elif not to_file and isinstance(code, bytes):
        sys.stdout.buffer.write(code)
    elif not to_file and isinstance(code, str):
        sys.stdout.write(escape_controls(code))
    return statuses.OK


def _print_failure(args: Namespace, lang: str | None, diagnostics: tuple[Diagnostic, ...]) -> None:
    if args.json:
        records = diagnostic_records(diagnostics)
        print(to_json({"language": lang, "code": [], "symbols": [], "diagnostics": records}))


def _program_record(file: CompiledFile) -> Json:
    name, language, unit = file
    inspector = load_unit(language, unit)
    code = language.code_strings(unit)
    if code is None:
        addresses = range(min(unit.code, default=0), max(unit.code, default=-1) + 1)
        code = [inspector.machine.disassemble(address) for address in addresses]
    scopes = (inspector.program.globals, *inspector.program.scopes)
    symbols = [_symbol_record(symbol, scope) for scope in scopes for symbol in scope.names.values()]
    return {
        "language": name,
        "code": code,
        "symbols": symbols,
        "diagnostics": diagnostic_records(unit.diagnostics),
    }


def _symbol_record(symbol: Symbol, scope: Scope) -> Json:
    record: Json = {"name": symbol.name, "kind": symbol.kind.value, "scope": scope.name}
    record |= {"level": symbol.level, "line": symbol.span.line}
    if symbol.kind is SymbolKind.CONSTANT:
        record["value"] = symbol.value
    elif symbol.kind is not SymbolKind.TYPE:
        record["address"] = symbol.body.entry if symbol.body else symbol.address
    if symbol.kind in (*STORED_KINDS, SymbolKind.TYPE):
        record["type"] = str(symbol.type)
    return record
