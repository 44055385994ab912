"""Reads dialects from TOML: the built-in ones, and a teacher's own."""

import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache

from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean
from plrepl.machines.pcode.dialect import Dialect, Spelling
from plrepl.machines.pcode.instructions import WITH_OPERAND, FrameLayout, Op

DEFAULT = "wirth"
# In the order in which they are tried on code whose dialect is not given.
BUILT_IN = (DEFAULT, "wirth84", "tsinghua", "dlut", "buaa", "zcu", "pm0", "pm0-2024")
OPERATIONS = {op.name.lower(): op for op in Op if op is not Op.INVALID}
_LINKS = ("static_link", "dynamic_link", "return_address")
_SETTINGS = ("based_on", "header", "base", "top", "top_is_free", "address_scale")
_TABLES = ("instructions", "extensions", "opcodes")
_MAX_SETTING = 255

Table = Mapping[str, object]


@cache
def load_built_in(name: str) -> Dialect:
    with open(os.path.join(os.path.dirname(__file__), "dialects", f"{name}.toml"), "rb") as file:
        return dialect_from_table(name, tomllib.load(file))


def dialect_from_table(name: str, table: Table) -> Dialect:
    """Check a parsed dialect file, and make the dialect. Raises UserError."""
    table = {_one_of(key, (*_SETTINGS, *_TABLES), "a setting"): table[key] for key in table}
    parent = Dialect("", FrameLayout(), {}, {}, {})
    if "based_on" in table:
        parent_name = _one_of(table["based_on"], BUILT_IN, "a built-in dialect")
        parent = load_built_in(parent_name).plain()
    instructions = _read_instructions(_subtable(table, "instructions"), parent.instructions)
    if not instructions:
        hint = f'start it with based_on = "{DEFAULT}", or add an [instructions] table'
        raise UserError("it has no instructions", hint)
    extensions = _read_instructions(_subtable(table, "extensions"), {})
    spellings = {*instructions, *extensions}
    for spelling in (*instructions, *extensions):
        if spelling.number is not None and Spelling(spelling.mnemonic) in spellings:
            message = f"{spelling.mnemonic} is both one operation and a numbered family"
            raise UserError(message, "mnemonics ignore case; rename one of them")
    mnemonics = {spelling.mnemonic for spelling in spellings}
    opcodes = _read_opcodes(_subtable(table, "opcodes"), parent.opcodes, mnemonics)
    return Dialect(name, _read_layout(table, parent.layout), instructions, opcodes, extensions)


def _read_layout(table: Table, layout: FrameLayout) -> FrameLayout:
    if "header" in table:
        cells = table["header"]
        if isinstance(cells, list):
            cells = [_one_of(cell, (*_LINKS, "result"), "a cell of the header") for cell in cells]
        if not isinstance(cells, list) or any(cells.count(link) != 1 for link in _LINKS):
            usual = ", ".join(f'"{link}"' for link in _LINKS)
            raise UserError("header must name each link once", f"the usual one is [{usual}]")
        _check_number(len(cells), "the length of header", len(_LINKS))
        layout = layout._replace(header=len(cells))
        static, dynamic, return_ = (cells.index(link) for link in _LINKS)
        layout = layout._replace(static_link=static, dynamic_link=dynamic, return_address=return_)
    free = table.get("top_is_free", layout.top_is_free)
    if not isinstance(free, bool):
        raise UserError("top_is_free must be true or false, without quotes")
    base = _check_number(table.get("base", layout.base), "base")
    # Unless it is given, top keeps its distance from base.
    top = base + layout.top - layout.base
    if "top" in table:
        shift = 1 if free else 0  # the machine's own `top` is always the last cell in use
        top = _check_number(table["top"], "top", base - 1 + shift) - shift
    scale = _check_number(table.get("address_scale", layout.address_scale), "address_scale", 1)
    return layout._replace(base=base, top=top, top_is_free=free, address_scale=scale)


def _read_instructions(table: Table, inherited: Mapping[Spelling, Op]) -> dict[Spelling, Op]:
    given: dict[Spelling, Op | None] = {}
    for key, meaning in table.items():
        if not re.fullmatch(r"[A-Za-z][A-Za-z_]*", key):
            hint = 'a mnemonic is made of letters, as in JPC = "jpc" or OPR.2 = "add"'
            raise UserError(f"'{key}' is not a mnemonic", hint)
        if not isinstance(meaning, dict):
            given[Spelling(key.upper())] = _read_operation(key, meaning)
            continue
        for number, selected in meaning.items():
            if not re.fullmatch(r"-?[0-9]{1,9}", number):
                raise UserError(f"in {key}.{number}, '{number}' is not a number")
            op = _read_operation(f"{key}.{number}", selected)
            given[Spelling(key.upper(), int(number))] = op
            if op in WITH_OPERAND:
                message = f"{key}.{number} cannot be '{selected}', which needs the operand itself"
                raise UserError(message, "give it a mnemonic of its own")
    # A mnemonic stands for one operation or for a numbered family, so either replaces the other.
    singles = {spelling.mnemonic for spelling in given if spelling.number is None}
    families = {spelling.mnemonic for spelling in given} - singles
    for spelling, op in inherited.items():
        if spelling.mnemonic not in (families | singles if spelling.number is None else singles):
            given.setdefault(spelling, op)
    return {spelling: op for spelling, op in given.items() if op}


def _read_operation(key: str, name: object) -> Op | None:
    return OPERATIONS.get(_one_of(name, (*OPERATIONS, "none"), f"an operation (in {key})"))


def _read_opcodes(table: Table, inherited: Mapping[str, int], defined: set[str]) -> dict[str, int]:
    opcodes = {mnemonic: n for mnemonic, n in inherited.items() if mnemonic in defined}
    known = sorted(defined)
    if len(table) > _MAX_SETTING + 1:
        raise UserError(f"there are more opcodes than the {_MAX_SETTING + 1} that can exist")
    for key, opcode in table.items():
        mnemonic = _one_of(key, known, "a mnemonic of [instructions]")
        opcodes[mnemonic] = _check_number(opcode, f"the opcode of {key}")
    by_opcode: dict[int, str] = {}
    for mnemonic, opcode in opcodes.items():
        if (first := by_opcode.setdefault(opcode, mnemonic)) != mnemonic:
            message = f"{first} and {mnemonic} both have opcode {opcode}"
            raise UserError(message, f'renumber one, or drop it with {first} = "none"')
    return opcodes


def _subtable(table: Table, key: str) -> Table:
    inner = table.get(key, {})
    if not isinstance(inner, dict):
        raise UserError(f"{key} must be a table", f"start it with the line [{key}]")
    for setting in _SETTINGS:
        if setting in inner:
            raise UserError(f"{setting} is inside [{key}]", "move it above the first table")
    return inner


def _check_number(value: object, description: str, minimum: int = 0) -> int:
    if type(value) is not int or not minimum <= value <= _MAX_SETTING:
        raise UserError(f"{description} must be a whole number from {minimum} to {_MAX_SETTING}")
    return value


def _one_of(value: object, choices: Sequence[str], description: str) -> str:
    """Return the choice that equals `value`, ignoring case. Raises UserError."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    if isinstance(value, str) and value.lower() in by_lower_case:
        return by_lower_case[value.lower()]
    hint = "choose from " + ", ".join(choices)
    if not isinstance(value, str):
        raise UserError(f"{description} must be a name in quotes", hint)
    hint = did_you_mean(closest_match(value[:40], choices)) or hint
    raise UserError(f"'{value[:40]}' is not {description}", hint)
