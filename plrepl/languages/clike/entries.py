"""Compiles what is typed at the shell onto the end of the live program."""

from plrepl.common.source import Source, Span
from plrepl.languages.clike.calls import CallIndex
from plrepl.languages.clike.compiler import Compiler
from plrepl.languages.clike.declarations import Block
from plrepl.languages.clike.names import Kin, kin_of, signature
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.compiling.recorder import Recorder, rule
from plrepl.languages.language import Context
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Scope
from plrepl.lexers.clike import DECLARATIONS
from plrepl.machines.clike.arrays import Array
from plrepl.machines.clike.instructions import HEADER, Instruction, Op
from plrepl.machines.clike.machine import CLikeMachine
from plrepl.machines.protocol import MAX_CELLS, Cell, Value


class EntryCompiler(Compiler):
    """Declarations are global wherever the run is paused; statements run in the selected frame.

    An entry may leave out what a file needs: begin and end around its statements, and the last
    ';' or '.'. Those are noted, and the unit's `extra` is the entry as a file would have it.
    """

    def __init__(
        self, context: Context, source: Source, index: CallIndex, recorder: Recorder | None = None
    ) -> None:
        program, machine = context.program, context.machine
        assert isinstance(machine, CLikeMachine)
        super().__init__(source, recorder, program.end, program.globals)
        self.context = context
        self._index = index
        self.data_end = max(program.data_end, HEADER)
        self.room = machine.room() - HEADER
        # The outermost frame can grow only while nothing lies above it, or is about to.
        self._settled = machine.halted and machine.top + 1 == program.data_end
        self._late = self._late_before = len(machine.late)
        self._data: dict[Cell, Value] = {}
        self._calls: dict[int, Instruction] = {}
        self._runs = False
        self._is_program = False
        self._statements_from = self.cursor.token
        self._left_out: list[tuple[int, int, str]] = []
        self._declaring: list[tuple[Token, Token]] = []  # the ends of each run of declarations

    def compile(self) -> Unit:
        origin = self.code.here
        self.cursor.parse(self.entry)
        room: dict[Cell, Value] = {"frame size": self.data_end} if self._settled else {}
        if self._late > self._late_before:
            room["late variables"] = self._late
        main = self._is_program and not self.names.uses_earlier
        unit = self.unit()
        return unit._replace(
            code={**self._calls, **unit.code},
            start=origin if self._runs else None,
            data=room | self._data,
            data_end=self.data_end if self._settled else self.context.program.data_end,
            declares=bool(self.symbols) and not main,
            main=main,
            details=self._as_in_a_file(),
        )

    @rule
    def entry(self) -> None:
        """entry = {declarations statements ["."]}"""
        cursor = self.cursor
        while not cursor.at_end:
            self.enter(self.names.outermost)
            first = cursor.token
            self.initialise(self.declarations(Block(self.names.outermost)))
            if cursor.token is not first:
                self._declaring.append((first, cursor.previous))
            self.enter(self.context.scope)
            self.statements()
            if cursor.accept("."):
                is_whole = bool(self.symbols) or self._statements_from.key == "begin"
                self._is_program = self._runs and is_whole
            else:
                self._leave_out(".")
        self.code.operate(Op.HALT, 0)

    @rule
    def statements(self) -> None:
        """statements = statement {";" statement}"""
        cursor, start, parted = self.cursor, self.code.here, False
        self._statements_from = first = cursor.token
        if cursor.at("else", "elif", "case") and not cursor.index:
            opener = "switch" if cursor.at("case") else "if"
            hint = f"it must come straight after its '{opener}', with no ';' between them"
            cursor.syntax_error("syntax", f"no '{opener}' is open for this {first}", hint)
        self.statement()
        while not cursor.at("", ".") and not (cursor.at(*DECLARATIONS) and parted):
            parted = True
            if cursor.at("end"):
                cursor.syntax_error("syntax", "this 'end' has no 'begin'")
                cursor.skip()
            elif not cursor.accept(";"):
                self.recover("';'")
            self.statement()
        self._runs |= self.code.here > start
        if parted:
            self._leave_out("begin ", before=first)
            self._leave_out(" end")

    def end_declaration(self, keyword: str) -> None:
        cursor = self.cursor
        if cursor.at("", ".") and (keyword != "func" or cursor.previous.key == "end"):
            self._leave_out(";")
        else:
            super().end_declaration(keyword)

    def shows(self, expression: Span) -> bool:
        """A bare expression does, unless it calls a function that gives no result."""
        cursor, first = self.cursor, self._statements_from
        if not cursor.at("", ".") or expression[:2] != first.span[:2]:
            return False
        if (function := self.called_by(expression)) and not signature(function).gives_value:
            return False
        self._leave_out("print(", before=first)
        self._leave_out(")")
        return True

    def return_statement(self) -> None:
        if self.context.paused and self.names.scope is self.context.scope:
            hint = "to run until the function returns, use finish"
            keyword = self.cursor.advance()
            self.cursor.error(keyword.span, "paused", "a paused run cannot be made to return", hint)
            self.cursor.skip_to(";", "end")
        else:
            super().return_statement()

    # ---- Declarations

    def parent_of_functions(self, scope: Scope) -> Scope:
        return scope if scope.level else self.context.program.globals

    def latest_of(self, kin: Kin) -> Scope | None:
        self._index.catch_up(self.context.program)
        return super().latest_of(kin) or self._index.latest(kin)

    def new_global_cell(self) -> int:
        if self._settled:
            return super().new_global_cell()
        self._late += 1
        return MAX_CELLS + 1 - self._late

    def initialise(self, block: Block) -> None:
        """Declarations that come before any statement take effect on loading, with no run."""
        if block.scope.level or self._runs:
            super().initialise(block)
        elif not self.cursor.error_count:
            for variable, value, lengths in block.initials:
                self._data[variable.address] = Array.zeros(lengths) if lengths else value
            if block.replaced:
                self._redirect_calls([function for _, function in block.replaced])

    def _redirect_calls(self, heirs: list[Scope]) -> None:
        """Aim every call at the heir of its function: in earlier units, and in this entry."""
        program, index = self.context.program, self._index
        index.catch_up(program)
        entries = {kin_of(heir): heir.entry for heir in heirs}
        for kin, entry in entries.items():
            for address in index.calls_of(kin):
                self._calls[address] = program.code[address]._replace(y=entry)
        own = {scope.entry: kin_of(scope) for scope in self.functions if scope.level == 1}
        for address, (op, level, target) in self.code.code.items():
            if op is Op.CAL and (called := own.get(target) or index.kin_at(target)) in entries:
                self.code.code[address] = Instruction(op, level, entries[called])

    # ---- The entry as a file would have it

    def _leave_out(self, text: str, before: Token | None = None) -> None:
        span = before.span if before else self.cursor.previous.span.after
        self._left_out.append((span.line - self.source.first_line, span.column - 1, text))

    def _as_in_a_file(self) -> str:
        lines = self.source.text.rstrip("\n").split("\n")
        if self._runs and self.context.scope.level:
            # No file can run statements in a paused call, but later entries need the declarations.
            remark = "".join(f"// in {self.context.scope.name}: {line}\n" for line in lines)
            return remark + "".join(self._as_a_block(lines, *ends) for ends in self._declaring)
        pieces, done = [[""] for _ in lines], [0] * len(lines)
        for line, column, text in sorted(self._left_out, key=lambda left_out: left_out[:2]):
            pieces[line] += lines[line][done[line] : column], text
            done[line] = column
        return "".join(
            "".join(p) + line[n:] + "\n" for p, line, n in zip(pieces, lines, done, strict=True)
        )

    def _as_a_block(self, lines: list[str], first: Token, last: Token) -> str:
        """The declarations from one token to another."""
        span, top = first.span.to(last.span), self.source.first_line
        own = lines[span.line - top : span.end_line - top + 1]
        own[-1] = own[-1][: span.end_column - 1]
        own[0] = own[0][span.column - 1 :]
        return "\n".join(own) + (".\n" if last.key == ";" else ";.\n")
