"""Gives loaded code the scopes, symbols and debug information that a compiler would leave."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.datatypes import INTEGER, array_of
from plrepl.languages.pcode.flow import PCodeFlow, Procedure, StaticChains
from plrepl.languages.pcode.listing import Row
from plrepl.languages.program import DebugInfo
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.lexers.base import NAME
from plrepl.machines.pcode.instructions import CELL_ACCESSES, FrameLayout, Instruction, Op

# Past this offset, only the cells that the code mentions get names.
_MAX_NAMED_OFFSET = 100
_MAX_NAMED_CELLS = 50_000  # in all frames together


def _cell_symbol(scope: Scope, offset: int, span: Span) -> Symbol:
    """Name a cell: g3 is global offset 3; v2_3 and arg2_1 are offsets 3 and -1 at level 2."""
    if offset < 0:
        name = f"arg{scope.level}_{-offset}"
        return Symbol(name, SymbolKind.PARAMETER, span, scope.level, offset)
    name = f"v{scope.level}_{offset}" if scope.level else f"g{offset}"
    return Symbol(name, SymbolKind.VARIABLE, span, scope.level, offset)


def name_cells(scope: Scope, start: int, stop: int, span: Span) -> list[Symbol]:
    return [_cell_symbol(scope, n, span) for n in range(start, min(stop, _MAX_NAMED_OFFSET))]


def debug_info_for(
    instruction: Instruction, span: Span, scope: Scope, callee: Scope | None
) -> DebugInfo:
    """Return the debug information of an instruction, which is a statement of its own."""
    label = callee.name if callee else ""
    if instruction.op in CELL_ACCESSES and 0 <= instruction.level <= scope.level:
        symbol = list(scope.scope_chain())[instruction.level].symbol_at(instruction.a)
        label = symbol.name if symbol else ""
    return DebugInfo(span, span, True, label, scope, label if instruction.op is Op.LOD else "")


class _Declaration(NamedTuple):
    block: Procedure
    member: int | Procedure  # a variable's offset, or an inner procedure


class NameMismatch(NamedTuple):
    """An instruction that does not lead to what its comment names."""

    address: int
    comment: str
    actual_name: str  # the name of what it does lead to, if that has one
    expected: tuple[int, int] | None  # the level and operand that the comment's name has, if known


class CommentNames:
    """Recovers the source's names from the comments in plrepl's own listings.

    Each name goes by majority, since an edited line may contradict the others.
    """

    def __init__(self, flow: PCodeFlow, rows: Mapping[int, Row], chains: StaticChains) -> None:
        self._flow = flow
        self._chains = chains
        self._votes: dict[int, tuple[_Declaration, str]] = {}
        for address in sorted(flow.owners.keys() & rows.keys()):
            name = rows[address].comment
            if re.fullmatch(NAME, name) and (declaration := self._declaration_at(address)):
                self._votes[address] = declaration, name
        self.names: dict[_Declaration, str] = {}
        self._members: dict[tuple[Procedure, str], int | Procedure] = {}
        counts = Counter(self._votes.values())
        uses = Counter(name for _, name in self._votes.values())
        # In a tie, the name that is also used elsewhere is more likely to be the wrong one.
        for declaration, name in sorted(counts, key=lambda vote: (-counts[vote], uses[vote[1]])):
            if declaration not in self.names and (declaration.block, name) not in self._members:
                self.names[declaration] = name
                self._members[declaration.block, name] = declaration.member

    def _declaration_at(self, address: int) -> _Declaration | None:
        if callee := self._flow.callees.get(address):
            enclosing = self._chains.get(callee, ())[1:]
            return _Declaration(enclosing[0] if enclosing else self._flow.main, callee)
        op, level, offset, _ = self._flow.code[address]
        chain = self._chain(address)
        is_access = op in CELL_ACCESSES and 0 <= level < len(chain)
        return _Declaration(chain[level], offset) if is_access else None

    def _chain(self, address: int) -> tuple[Procedure, ...]:
        owner = self._flow.owners[address]
        return self._chains.get(owner, (owner,))

    def mismatches(self) -> Iterator[NameMismatch]:
        for address, (declaration, comment) in self._votes.items():
            actual_name = self.names.get(declaration, "")
            if actual_name.lower() != comment.lower():  # the source may spell a name in either case
                yield NameMismatch(address, comment, actual_name, self._look_up(comment, address))

    def _look_up(self, name: str, address: int) -> tuple[int, int] | None:
        """Return the level and operand with which the instruction would reach `name`."""
        for level, block in enumerate(self._chain(address)):
            if (member := self._members.get((block, name))) is not None:
                is_call = address in self._flow.callees
                if isinstance(member, int):
                    return None if is_call else (level, member)
                return (level, member.entry) if is_call else None
        return None


class ScopeBuilder:
    """Builds a scope for each procedure. Comments give the names only in a file that is signed."""

    def __init__(
        self, flow: PCodeFlow, rows: Mapping[int, Row], layout: FrameLayout, is_signed: bool
    ) -> None:
        self.flow = flow
        self.rows = rows
        self.layout = layout
        self.is_signed = is_signed
        self.chains = flow.chains_from_calls()
        self.comment_names = CommentNames(flow, rows if is_signed else {}, self.chains)
        self.globals = Scope()
        self.scopes = {flow.main: self.globals}
        self._name_procedures()
        for procedure, uses in self._used_offsets().items():
            for symbol in self._variables(procedure, uses):
                self.scopes[procedure].declare(symbol)

    def _name_from_comments(self, block: Procedure, member: int | Procedure) -> str | None:
        name = self.comment_names.names.get(_Declaration(block, member))
        return None if name in self.scopes[block].names else name

    def _name_procedures(self) -> None:
        for procedure in (*self.chains, *self.flow.procedures.values()):
            if procedure in self.scopes:
                continue
            chain, entry = self.chains.get(procedure), procedure.entry
            block = chain[1] if chain else self.flow.main
            parent, name = self.scopes[block], self._name_from_comments(block, procedure)
            scope = Scope(name or f"proc{entry * self.layout.address_scale}", parent)
            scope.entry = entry
            self.scopes[procedure] = scope
            span = self.rows[entry].span
            parent.declare(Symbol(scope.name, SymbolKind.PROCEDURE, span, parent.level, body=scope))

    def _used_offsets(self) -> dict[Procedure, dict[int, int]]:
        """Return the offsets that are used in each frame, each with an instruction that uses it."""
        uses: dict[Procedure, dict[int, int]] = {procedure: {} for procedure in self.scopes}
        for address, procedure in self.flow.owners.items():
            op, level, offset, _ = self.flow.code[address]
            chain = self.chains.get(procedure, (procedure,))
            if op in CELL_ACCESSES and 0 <= level < len(chain):
                if op is Op.LDA:
                    uses[chain[level]][offset] = address
                uses[chain[level]].setdefault(offset, address)
        return uses

    def _variables(self, procedure: Procedure, uses: dict[int, int]) -> Iterator[Symbol]:
        scope, header = self.scopes[procedure], self.layout.header
        span = self.rows[procedure.entry].span
        lowest = -(procedure.arguments or 0)
        used = sorted(n for n in uses if header <= n < procedure.max_size or lowest <= n < 0)
        covered, max_named = header, _MAX_NAMED_CELLS // len(self.scopes)
        for offset, following in zip(used, [*used[1:], procedure.size], strict=False):
            yield from name_cells(scope, covered, min(offset, max_named), span)
            symbol, address = _cell_symbol(scope, offset, span), uses[offset]
            cells = (min(following, 0) if offset < 0 else following) - offset
            if self.flow.code[address].op is Op.LDA and cells > 1:
                # The source's name would suggest the source's bounds, which are not known.
                symbol = symbol._replace(type=array_of(0, cells - 1, INTEGER))
            elif name := self._name_from_comments(procedure, offset):
                symbol = symbol._replace(name=name)
            covered = max(covered, offset + symbol.size)
            yield symbol
        yield from name_cells(scope, covered, min(procedure.size, max_named), span)

    def debug_info(self) -> dict[int, DebugInfo]:
        flow, debug_info = self.flow, {}
        for address, row in self.rows.items():
            instruction, callee = flow.code[address], flow.callees.get(address)
            owner = flow.owners.get(address) or flow.procedures.get(flow.final_target(address))
            scope = self.scopes[owner or flow.main]
            callee_scope = self.scopes[callee] if callee else None
            info = debug_info_for(instruction, row.span, scope, callee_scope)
            if self.is_signed and instruction.op is Op.CHK:
                info = info._replace(label=row.comment)
            if instruction.op is Op.JMP and self._is_rebuilt_jump(address):
                info = info._replace(starts_statement=False)
            debug_info[address] = info
        return debug_info

    def _is_rebuilt_jump(self, address: int) -> bool:
        """Return whether a jump shares the line of its target, as those from `addresses` do."""
        target = self.rows.get(self.flow.code[address].a)
        row = self.rows[address]
        return target is not None and target is not row and target.span == row.span
