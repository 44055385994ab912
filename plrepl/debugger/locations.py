"""Turns the LINE, NAME or *ADDRESS that `break` and `until` are given into code addresses."""

import os
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean
from plrepl.common.writing import is_same_file
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import STORED_KINDS, Scope, SymbolKind

_MAX_LINES_COMPARED = 10_000


class Location(NamedTuple):
    addresses: frozenset[int]
    line: int  # in the source
    title: str  # such as "twice, line 4"
    # A procedure that begins with a loop comes to its first statement again and again. It counts
    # as entered only straight after one of these addresses.
    after: frozenset[int] = frozenset()


def locate(inspector: Inspector, where: str) -> Location:
    """Find the place that `where` means. Raises UserError."""
    if where.startswith("*"):
        return _at_address(inspector, where[1:].strip())
    where = without_file(inspector.program, where)
    if is_address(inspector, where):
        return _at_address(inspector, where)
    if where.isdecimal() and len(where) < 12:
        return _at_line(inspector, source_line(inspector.program, int(where)))
    return _at_name(inspector, where)


def is_address(inspector: Inspector, where: str) -> bool:
    """Return whether a number is written as only an address is, such as the Simpletron's `04`."""
    is_padded = where.isdecimal() and len(where) > 1 and where.startswith("0")
    return is_padded and inspector.is_machine_code and inspector.machine.address_width > 0


def without_file(program: Program, where: str) -> str:
    """Return the LINE of gdb's FILE:LINE, or of the prompt's PROCEDURE:LINE. Raises UserError."""
    name, _, line = where.rpartition(":")
    name, line, loaded = name.strip(" '\""), line.strip(), program.file_name
    procedures = [scope.name for scope in (program.globals, *program.scopes)]
    if name in ("", "line", *procedures):
        return line
    if loaded and (is_same_file(name, loaded) or name == os.path.basename(loaded)):
        return line
    hint = f"the program is {loaded}" if loaded else "no file is loaded"
    hint += f"; '{line}' alone names a place in it"
    raise UserError(f"'{name}' is not the loaded file", hint)


def may_move(where: str, location: Location | None, added: list[Unit]) -> bool:
    """Return whether `locate` could give another answer now that these units have been added."""
    if location is None or where.startswith("*"):
        return True
    names = [symbol.name.casefold() for unit in added for symbol in unit.symbols]
    names += [scope.name.casefold() for unit in added for scope in unit.scopes]
    return where.casefold() in names or any(
        unit.is_replacement or not location.addresses.isdisjoint(unit.code) for unit in added
    )


def source_line(program: Program, number: int) -> int:
    """Return the line of source that users know by this number, or the next one."""
    if not program.line_names:
        return number
    named = [(name, line) for line, name in program.line_names.items() if name >= number]
    if not named:
        raise UserError(f"there is no line {number}", "'list' shows the lines")
    return min(named)[1]


def _at_line(inspector: Inspector, line: int) -> Location:
    """Find the first statement on a line of source, or on the next line that has one."""
    program = inspector.program
    statements = {start: program.debug_info[start].statement for start in program.statement_starts}
    first = min((span for span in statements.values() if span.line >= line), default=None)
    if first is None or line < 1:
        message = f"there is no statement on line {program.line_name(line)} or after it"
        raise UserError(message, "'list' shows the lines")
    addresses = frozenset(address for address, span in statements.items() if span == first)
    return Location(addresses, first.line, inspector.position(min(addresses)))


def moved_lines(old: Program, new: Program) -> dict[int, int]:
    """Return the new numbers of the lines that an edit has moved, but not changed."""
    from difflib import SequenceMatcher

    before, after = ([line.strip() for line in program.lines.values()] for program in (old, new))
    if old.line_names or new.line_names or len(before) + len(after) > _MAX_LINES_COMPARED:
        return {}
    blocks = SequenceMatcher(None, before, after).get_matching_blocks()
    return {a + n + 1: b + n + 1 for a, b, size in blocks if a != b for n in range(size)}


def _at_address(inspector: Inspector, text: str) -> Location:
    machine, program = inspector.machine, inspector.program
    if not text.isdecimal() or len(text) > 12:
        raise UserError(f"'{text}' is not an address", "an address is a number, as in *4")
    address, rest = divmod(int(text), machine.address_scale)
    if rest or not (0 <= address < len(machine.code) or machine.disassemble(address)):
        raise UserError(f"there is no instruction at address {text}", "'code' shows the addresses")
    line = inspector.span_at(address).line
    title = f"address {machine.address_name(address)} (line {program.line_name(line)})"
    return Location(frozenset([address]), line, title)


def _at_name(inspector: Inspector, name: str) -> Location:
    program = inspector.program
    scopes = [*program.scopes, program.globals]
    if in_any_case := [scope for scope in scopes if scope.name.casefold() == name.casefold()]:
        exact = [scope for scope in scopes if scope.name == name]
        return _at_procedures(inspector, exact or in_any_case)
    symbol = program.globals.names.get(name)
    if symbol and symbol.kind is SymbolKind.LABEL:
        line = inspector.span_at(symbol.address).line
        title = f"{name}, {inspector.position(symbol.address)}"
        return Location(frozenset([symbol.address]), line, title)
    if symbol and symbol.kind in STORED_KINDS:
        raise UserError(f"{name} is a variable", f"'watch {name}' stops when it changes")
    near = closest_match(name, [scope.name for scope in scopes])
    hint = did_you_mean(near) or "give a line, a procedure's name or *ADDRESS"
    raise UserError(f"there is no procedure called '{name}'", hint)


def _at_procedures(inspector: Inspector, scopes: list[Scope]) -> Location:
    program = inspector.program
    first_statements: dict[Scope, int] = {}
    # Calls pass over what comes before the entry, such as the JMP that starts a block of p-code.
    starts = sorted(program.statement_starts, key=lambda a: (a < program.scope_at(a).entry, a))
    for address in starts:
        if (scope := program.scope_at(address)) in scopes:
            first_statements.setdefault(scope, address)
    if not first_statements:
        raise UserError(f"{scopes[0].name} has no statement to stop at")
    addresses = frozenset(first_statements.values())
    line = program.debug_info[max(addresses)].statement.line
    loop_heads = {jump.target for jump in inspector.machine.jumps() if jump.target <= jump.address}
    after: frozenset[int] = frozenset()
    if loop_heads & addresses and all(scope.entry < a for scope, a in first_statements.items()):
        after = frozenset(address - 1 for address in addresses)
    title = f"{scopes[0].name}, {inspector.position(max(addresses))}"
    return Location(addresses, line, title, after)
