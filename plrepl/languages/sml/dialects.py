"""Builds the Simpletron dialect that `--dialect`, `--memory` and `--strict` ask for."""

from collections.abc import Mapping
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.language import Options
from plrepl.machines.simpletron.instructions import EXTENSIONS, TEXTBOOK_DIALECT, Dialect, Op

SIZES = (100, 1000)
RENUMBER_HINT = "if your course numbers its operations otherwise, give them in --dialect FILE.toml"


class SMLDetails(NamedTuple):
    """The `details` of a unit of SML."""

    dialect: Dialect
    next_address: int = 0  # after the last word read
    has_sentinel: bool = False
    padded: bool = False  # it gives every word, and no header of ours says that its zeros are real


def dialect_from_options(options: Options) -> Dialect:
    """Return the dialect for the command line's options. Raises UserError."""
    dialect = TEXTBOOK_DIALECT if options.dialect is None else _read_file(options.dialect)
    if options.memory not in (None, *SIZES):
        raise UserError("a Simpletron has 100 words, or 1000")
    operations = dialect.operations
    if options.strict:
        operations = {code: op for code, op in operations.items() if op not in EXTENSIONS}
    return Dialect(operations, options.memory or dialect.size, options.strict)


def _read_file(path: str) -> Dialect:
    from plrepl.common.toml import read_toml

    if not path.lower().endswith(".toml"):
        raise UserError(f"the Simpletron has no dialect called '{path}'", "name a .toml file")
    table = read_toml(path, "halt = 45")
    try:
        return _from_table(table)
    except UserError as failure:
        raise UserError(f"{path}: {failure.message}", failure.hint) from None


def _from_table(table: Mapping[str, object]) -> Dialect:
    for key in table.keys() - {"memory", "opcodes"}:
        hint = "it may have memory = 1000, and then [opcodes] with lines such as halt = 45"
        raise UserError(f"'{key[:40]}' is not a setting of a Simpletron dialect", hint)
    size, opcodes = table.get("memory", TEXTBOOK_DIALECT.size), table.get("opcodes", {})
    if type(size) is not int or size not in SIZES:
        raise UserError("memory must be 100 or 1000")
    if not isinstance(opcodes, dict):
        raise UserError("opcodes must be a table", "start it with the line [opcodes]")
    given = {_operation_named(name): code for name, code in opcodes.items()}
    operations: dict[int, Op] = {}
    for op, code in {**given, **{op: op.value for op in Op if op not in given}}.items():
        name = op.name.lower()
        # The book gives the extensions no numbers, so a course may have used ours for others.
        if code == "none" or (op in EXTENSIONS and op not in given and code in operations):
            continue
        if type(code) is not int or not 1 <= code <= 99:
            raise UserError(f'{name} must be a number from 1 to 99, or "none"')
        if code in operations:
            message = f"{operations[code].name.lower()} and {name} both have opcode {code}"
            raise UserError(message, f'renumber one, or drop it with {name} = "none"')
        operations[code] = op
    return Dialect(operations, size)


def _operation_named(name: str) -> Op:
    if name.upper() not in Op.__members__:
        names = [op.name.lower() for op in Op]
        hint = did_you_mean(closest_match(name[:40], names)) or "choose from " + ", ".join(names)
        raise UserError(f"'{name[:40]}' is not an operation", hint)
    return Op[name.upper()]
