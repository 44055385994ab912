"""The compiler of entries, which adds to a program while its machine lives."""

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.compiling.recorder import Recorder, rule
from plrepl.languages.datatypes import Scalar, Type, scalar_at
from plrepl.languages.language import Context, Options
from plrepl.languages.pl0.blocks import HEADER, ROUTINES, Block, signature_of
from plrepl.languages.pl0.compiler import Compiler, Extra
from plrepl.languages.pl0.conventions import Conventions, Reliance
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import touches
from plrepl.languages.pl0.routines import Piece, Role
from plrepl.languages.pl0.statements import STARTING_SIGNS, STARTING_WORDS
from plrepl.languages.program import DebugInfo, Program, Unit
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.lexers.pl0 import READING, WRITING
from plrepl.machines.pcode.instructions import Instruction, Op
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import MAX_CELLS, Cell, Value

MAX_CELLS_SHOWN = 1000


def last_extra(program: Program) -> Extra:
    return program.units[-1].details if program.units else Extra(Conventions(), {}, [], [])


class EntryCompiler(Compiler):
    """Declarations are outermost, even in a pause. Statements run in the selected frame."""

    def __init__(
        self,
        tokens: list[Token],
        options: Options,
        context: Context,
        conventions: Conventions | None = None,
        recorder: Recorder | None = None,
    ) -> None:
        program = context.program
        self.last = last = last_extra(program)
        conventions = conventions or last.conventions
        super().__init__(tokens, options, conventions, recorder, program.end, program.globals)
        assert isinstance(context.machine, PCodeMachine)
        self.context = context
        self.machine = context.machine
        self.limit = self.machine.memory.limit
        self.outermost = self.current = Block(program.globals, max(program.data_end, HEADER))
        self.spare = last.spare
        # A paused run may be using its temporaries.
        self.outermost.spare = {} if context.paused else dict(last.spare)
        self.start: int | None = None
        self.is_whole = False
        self.is_closed = False
        self.redeclared: list[tuple[Symbol, Symbol]] = []  # each new symbol, with the old
        self.redirects: list[tuple[int, Symbol]] = []  # old entry points, with their successors

    def run(self) -> None:
        self.parse(self.entry)

    @rule
    def entry(self) -> None:
        """entry = ["program" NAME [";"]] {constants | types | variables | procedure}
        (sequence | expression) ["."]
        """
        headed = self.program_heading()
        if self.at_section() or not self._at_bare_expression():
            self.declarations()
        declared = bool(self.names.globals.names)
        if headed and self.at_end:
            self.expected("the program's statement", Error.STATEMENT_EXPECTED)
        dotted = self.tokens[-2].key == "." if len(self.tokens) > 1 else False
        shaped = headed or (declared and (dotted or self.at("begin")))
        if self.context.paused:
            self.enter_frame(sees_locals=not shaped)
        self._executable_part()
        self.is_closed = bool(self.accept("."))
        if not (self.is_closed or self.at_end):
            self._overrun()
        earlier = self.context.program.globals.names
        self.is_whole = (shaped or (dotted and self.tokens[0].key == "begin")) and not any(
            earlier.get(symbol.name) is symbol for _, symbol in self.names.mentions
        )
        for symbol, old in self.redeclared:
            self._replace(old, symbol)

    def is_statement(self) -> bool:
        """Whether the text is a statement, even if its first word is also a command."""
        self.enter_frame()
        if self.at_assignment() or self.at(*STARTING_SIGNS) or self.at_word(*READING, *WRITING):
            return True
        symbol = self.names.find(self.token.text)
        called = self.peek().key in ("(", ";") and touches(self.token, self.peek())
        return called and symbol is not None and symbol.kind in ROUTINES

    def enter_frame(self, sees_locals: bool = True) -> None:
        scope = self.context.scope
        if scope.parent:
            self.current, self.code.scope = Block(scope), scope
            if sees_locals:
                self.names.visible[:0] = [outer for outer in scope.outward() if outer.parent]

    def _executable_part(self) -> None:
        """The code starts by growing the outermost frame over any new variables."""
        block, top = self.outermost, self.machine.top
        grows = not self.context.paused and block.size != top
        if not grows and (self.at_end or self.at(".")):
            return
        self.start, size = self.code.here, block.size
        # Loops and calls may need new temporaries, and how many is not known until the end.
        if grows or (not self.context.paused and self._may_need_temporaries()):
            self.emit(Op.INT, 0, size - top, self.tokens[0].span)
        first = self.token
        if self.index == 0 and self.at_word("else", "elif"):
            hint = "it must come straight after its 'if ... then' and one statement"
            self.fail(Error.STATEMENT_EXPECTED, f"no 'if' is open for this {first}", hint)
        if self._at_bare_expression():
            role = Role.EXPRESSION if isinstance(self._show(), Scalar) else None
        else:
            self.sequence()
            role = Role.STATEMENT if self.token is not first else None
        # What runs in a pause has no place in a saved program.
        if role and not self.context.paused:
            self.pieces.append(Piece(role, self.span_from(first)))
        self.accept(";")
        if block.size != size:
            self.code.patch(self.start, Instruction(Op.INT, 0, block.size - top))
        self.emit(Op.HALT)

    def _may_need_temporaries(self) -> bool:
        keys = {token.key for token in self.tokens[self.index :]}
        return "for" in keys or {"(", "["} <= keys

    def _at_bare_expression(self) -> bool:
        if not self.at_expression() or self.at_assignment() or self.at_word(*STARTING_WORDS):
            return False
        symbol = self.names.find(self.token.text)
        if symbol and symbol.kind is SymbolKind.PROCEDURE:
            return False
        return not any(token.key in (";", ":=") for token in self.tokens[self.index : -2])

    def _show(self) -> Type:
        """Write the value of an expression."""
        with self.code.statement():
            first = self.token
            found = self.expression()
            span = self.span_from(first)
            if isinstance(found, Scalar):
                self.write_scalar(found, span)
            else:
                for offset in range(min(found.size, MAX_CELLS_SHOWN)):
                    self.emit(Op.LDT, 0, found.size - 1 - offset, span)
                    self.emit(Op.LDI, span=span)
                    self.write_scalar(scalar_at(found, offset)[1], span)
                self.emit(Op.INT, 0, -found.size, span)
            self.emit(Op.NEWLINE, span=span)
        return found

    def _overrun(self) -> None:
        if self.at_routine():
            hint = "enter it by itself, or before the statements"
            self.fail(Error.MISPLACED, "a declaration cannot follow a statement", hint)
        else:
            self.stray(Error.AFTER_STATEMENT)

    # ---- How entries differ from files

    def end_declaration(self, what: str = "';'", *stops: str) -> None:
        """The last ';' of an entry may be left out."""
        if not self.at_end:
            super().end_declaration(what, *stops)

    def leave(self, span: Span) -> None:
        if self.routine:
            super().leave(span)
        elif self.context.paused:
            message = "an entry cannot leave the procedure that is paused"
            self.error(span, Error.MISPLACED, message, "'finish' runs it to its end")
        else:
            self.emit(Op.HALT, span=span)

    def allocate(self, name: str, sort: SymbolKind, span: Span, of: Type) -> Symbol:
        """Frames lie above the outermost in a pause, so new globals go at the top of memory."""
        if self.routine or not self.context.paused:
            return super().allocate(name, sort, span, of)
        self.limit -= of.size
        symbol = Symbol(name, sort, span, 0, self.limit - self.machine.layout.base, of)
        self.check_room(0, symbol)
        return symbol

    def check_room(self, cells: int, symbol: Symbol) -> None:
        if not self.routine:
            in_use = self.machine.top + HEADER if self.context.paused else cells
            cells = in_use + MAX_CELLS + 1 - self.limit
        super().check_room(cells, symbol)

    def declare(self, symbol: Symbol) -> None:
        old = None if symbol.level else self.context.program.globals.names.get(symbol.name)
        if old and symbol.name not in self.names.globals.names:
            self.redeclared.append((symbol, old))
        super().declare(symbol)

    def _replace(self, old: Symbol, new: Symbol) -> None:
        """A procedure may be declared again. Only a whole program may redeclare other names."""
        if old.body and new.kind in ROUTINES:
            if signature_of(old).shape == signature_of(new).shape:
                self.redirects.append((old.body.entry, new))
            elif not self.is_whole and (line := self._first_call(old)):
                message = f"the new {new.name} has other parameters, or another result"
                hint = f"line {line} calls the old one: keep its heading, or use another name"
                self.error(new.span, Error.DUPLICATE, message, hint)
        elif not self.is_whole:
            self.duplicate(new, old)

    def _first_call(self, routine: Symbol) -> int | None:
        """The line of a call from another procedure, which would go on using the old heading."""
        program = self.context.program
        for address, note in program.debug_info.items():
            if note.label == routine.name and program.code[address].op is Op.CAL:
                callers = [scope for scope in program.scope_at(address).outward() if scope.parent]
                if callers and callers[-1].name not in self.names.globals.names:
                    return note.span.line
        return None

    def reliance(self) -> Reliance:
        if self.is_whole:
            return super().reliance()
        pairs = zip(self.last.reliance, super().reliance(), strict=True)
        return Reliance(*(earlier or own for earlier, own in pairs))

    def findings(self) -> tuple[Diagnostic, ...]:
        """A change of convention is reported once, by the entry that brings it."""
        if self.error_count or self.is_whole:
            return super().findings()
        pairs = zip(self.conventions, self.last.conventions, strict=True)
        new = Conventions(*(now and not before for now, before in pairs))
        cause = next((t for t in self.tokens if t.key == "writeln" and new.writeln), self.tokens[0])
        return (*super().findings(), *self.last.reliance.conflicts(new, cause.span))

    def unit(self, source: Source) -> Unit:
        unit = super().unit(source)
        code, notes = dict(unit.code), dict(unit.debug_info)
        for address, routine in self.redirects:
            assert routine.body
            code[address] = Instruction(Op.JMP, 0, routine.body.entry)
            label = f"to the new {routine.name}"
            notes[address] = DebugInfo(routine.span, routine.span, False, label, routine.body)
        data: dict[Cell, Value] = {}
        stack_limit = None
        if self.limit < self.machine.memory.limit and not self.error_count:
            stack_limit = self.limit
            data.update(dict.fromkeys(range(self.limit, self.machine.memory.limit)))
        spare = self.spare if self.context.paused else self.outermost.spare
        return unit._replace(
            code=code,
            debug_info=notes,
            start=self.start,
            data=data,
            stack_limit=stack_limit,
            data_end=self.outermost.size,
            writes_output=True,
            declares=bool(self.names.globals.names) and not self.is_whole,
            main=self.is_whole,
            is_closed=self.is_closed,
            details=unit.details._replace(spare=spare),
        )
