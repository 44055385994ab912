"""Gives loaded code the scopes, symbols and notes that a compiler would have left."""

from collections.abc import Iterator, Mapping

from plrepl.common.source import Span
from plrepl.languages.datatypes import INTEGER, array_of
from plrepl.languages.pcode.flow import Flow, Procedure
from plrepl.languages.pcode.listing import Row
from plrepl.languages.pcode.nesting import by_calls
from plrepl.languages.pcode.remarks import Named, Remarks
from plrepl.languages.program import DebugInfo
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.pcode.dialect import ACCESSES
from plrepl.machines.pcode.instructions import Instruction, Layout, Op

# Past this offset, only the cells that the code mentions get names.
NAMED_CELLS = 100
_NAMED_IN_ALL_FRAMES = 50_000


def variable(scope: Scope, offset: int, span: Span) -> Symbol:
    """g3 is at offset 3 of the outermost frame; v2_3 and arg2_1, at 3 and -1 of one at level 2."""
    if offset < 0:
        return Symbol(
            f"arg{scope.level}_{-offset}", SymbolKind.PARAMETER, span, scope.level, offset
        )
    name = f"v{scope.level}_{offset}" if scope.level else f"g{offset}"
    return Symbol(name, SymbolKind.VARIABLE, span, scope.level, offset)


def note_for(instruction: Instruction, span: Span, scope: Scope, callee: Scope | None) -> DebugInfo:
    """Each instruction is a statement of its own."""
    label = callee.name if callee else ""
    if instruction.op in ACCESSES and 0 <= instruction.level <= scope.level:
        symbol = list(scope.outward())[instruction.level].symbol_at(instruction.a)
        label = symbol.name if symbol else ""
    return DebugInfo(span, span, True, label, scope, label if instruction.op is Op.LOD else "")


class Names:
    """The remarks of `rows` are taken for the source's names if `trusted`: we wrote them."""

    def __init__(self, flow: Flow, rows: Mapping[int, Row], layout: Layout, trusted: bool) -> None:
        self.flow = flow
        self.rows = rows
        self.layout = layout
        self.trusted = trusted
        self.chains = by_calls(flow)
        self.remarks = Remarks(flow, rows if trusted else {}, self.chains)
        self.globals = Scope()
        self.scopes = {flow.main: self.globals}
        self._name_procedures()
        for procedure, mentions in self._mentions().items():
            for symbol in self._variables(procedure, mentions):
                self.scopes[procedure].declare(symbol)

    def _remarked(self, block: Procedure, what: int | Procedure) -> str | None:
        name = self.remarks.names.get(Named(block, what))
        return None if name in self.scopes[block].names else name

    def _name_procedures(self) -> None:
        for procedure in (*self.chains, *self.flow.procedures.values()):
            if procedure in self.scopes:
                continue
            chain, entry = self.chains.get(procedure), procedure.entry
            block = chain[1] if chain else self.flow.main
            parent, name = self.scopes[block], self._remarked(block, procedure)
            scope = Scope(name or f"proc{entry * self.layout.address_scale}", parent)
            scope.entry = entry
            self.scopes[procedure] = scope
            span = self.rows[entry].span
            parent.declare(Symbol(scope.name, SymbolKind.PROCEDURE, span, parent.level, body=scope))

    def _mentions(self) -> dict[Procedure, dict[int, int]]:
        """For each frame, the offsets that are used, each with an instruction that uses it."""
        mentions: dict[Procedure, dict[int, int]] = {procedure: {} for procedure in self.scopes}
        for address, procedure in self.flow.owners.items():
            op, level, offset, _ = self.flow.code[address]
            chain = self.chains.get(procedure, (procedure,))
            if op in ACCESSES and 0 <= level < len(chain):
                if op is Op.LDA:
                    mentions[chain[level]][offset] = address
                mentions[chain[level]].setdefault(offset, address)
        return mentions

    def _variables(self, procedure: Procedure, mentions: dict[int, int]) -> Iterator[Symbol]:
        scope, header = self.scopes[procedure], self.layout.header
        span = self.rows[procedure.entry].span
        lowest = -(procedure.arguments or 0)
        used = sorted(n for n in mentions if header <= n < procedure.extent or lowest <= n < 0)
        covered, named = header, min(NAMED_CELLS, _NAMED_IN_ALL_FRAMES // len(self.scopes))
        for offset, following in zip(used, [*used[1:], procedure.size], strict=False):
            yield from (variable(scope, n, span) for n in range(covered, min(offset, named)))
            symbol, address = variable(scope, offset, span), mentions[offset]
            cells = (min(following, 0) if offset < 0 else following) - offset
            if self.flow.code[address].op is Op.LDA and cells > 1:
                # Its own name would suggest its own bounds, which are not known.
                symbol = symbol._replace(type=array_of(0, cells - 1, INTEGER))
            else:
                symbol = symbol._replace(name=self._remarked(procedure, offset) or symbol.name)
            covered = max(covered, offset + symbol.size)
            yield symbol
        yield from (variable(scope, n, span) for n in range(covered, min(procedure.size, named)))

    def notes(self) -> dict[int, DebugInfo]:
        flow, notes = self.flow, {}
        for address, row in self.rows.items():
            owner = flow.owners.get(address) or flow.procedures.get(flow.landing(address))
            callee = flow.callees.get(address)
            scope, called = self.scopes[owner or flow.main], self.scopes[callee] if callee else None
            note = note_for(flow.code[address], row.span, scope, called)
            if self.trusted and flow.code[address].op is Op.CHK:
                note = note._replace(label=row.remark)
            # A rebuilt jump borrows the line of the instruction that it leads to.
            rebuilt = flow.code[address].op is Op.JMP and self._shares_line(address)
            notes[address] = note._replace(starts=False) if rebuilt else note
        return notes

    def _shares_line(self, address: int) -> bool:
        target = self.rows.get(self.flow.code[address].a)
        row = self.rows[address]
        return target is not None and target is not row and target.span == row.span
