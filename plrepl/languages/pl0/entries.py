"""Compiles shell entries. Each one adds to a program that is already loaded in the machine."""

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import Scalar, Type, scalar_at
from plrepl.languages.language import Context, Options
from plrepl.languages.pl0.codegen import LINK_CELLS, CodeGenerator
from plrepl.languages.pl0.compiler import Compiler, ItemKind, UnitDetails, last_details
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import CORE_STARTS, EXTRA_STARTS, Parser, is_adjacent, tokenize
from plrepl.languages.pl0.prescan import Conventions, DependentLines
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.pl0.symbol_table import ROUTINES, signature_of
from plrepl.languages.program import DebugInfo, Unit
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.lexers.pl0 import READ_WORDS, WRITE_WORDS
from plrepl.machines.pcode.instructions import Instruction, Op
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import MAX_CELLS

MAX_CELLS_SHOWN = 1000


def is_statement(text: str, options: Options, context: Context) -> bool:
    """Whether the text is a statement, even if its first word is also a command."""
    parser = Parser(tokenize(Source(text)), options, context.program.globals)
    parser.symbols.select_frame(context.scope)
    is_input_or_output = parser.at_keyword(*READ_WORDS, *WRITE_WORDS)
    if parser.at_assignment() or parser.at(*CORE_STARTS) or is_input_or_output:
        return True
    is_called = parser.peek().key in ("(", ";") and is_adjacent(parser.token, parser.peek())
    return is_called and parser.symbols.kind_of(parser.token.text) in ROUTINES


class EntryCodeGenerator(CodeGenerator):
    """Adds code after the program's, and variables around the cells that are in use."""

    def __init__(self, parser: Parser, context: Context, origin: int) -> None:
        super().__init__(parser, origin)
        assert isinstance(context.machine, PCodeMachine)
        self.context, self.machine = context, context.machine
        self.stack_limit = self.machine.memory.limit
        self.block.size = max(context.program.data_end, LINK_CELLS)
        if not context.is_paused:  # a paused run may be using its temporaries
            self.block.free_temporaries.update(last_details(context.program.units).free_temporaries)

    def select_frame(self, sees_locals: bool = True) -> None:
        """Compile what follows to run in the frame that the debugger has selected."""
        if self.context.scope.parent:
            self.symbols.select_frame(self.context.scope, sees_locals)
            self.open_block(self.context.scope)

    def emit_return(self, span: Span) -> None:
        if self.symbols.routine:
            super().emit_return(span)
        elif self.context.is_paused:
            message = "an entry cannot leave the procedure that is paused"
            self.parser.error(span, Error.MISPLACED, message, "'finish' runs it to its end")
        else:
            self.emit(Op.HALT, span=span)

    def allocate(self, name: str, kind: SymbolKind, span: Span, type_: Type) -> Symbol:
        if self.symbols.routine or not self.context.is_paused:
            return super().allocate(name, kind, span, type_)
        # In a pause, other frames lie on top of the outermost one, so it cannot grow.
        symbol = self.allocate_above_stack(name, kind, span, type_)
        self.check_room(self.machine.top + LINK_CELLS, symbol)
        return symbol

    def allocate_above_stack(self, name: str, kind: SymbolKind, span: Span, type_: Type) -> Symbol:
        self.stack_limit -= type_.size
        return Symbol(name, kind, span, 0, self.stack_limit - self.machine.layout.base, type_)

    def check_room(self, cells: int, symbol: Symbol) -> None:
        above_stack = 0 if self.symbols.routine else MAX_CELLS + 1 - self.stack_limit
        super().check_room(cells + above_stack, symbol)


class EntryCompiler(Compiler):
    """Compiles an entry. Its declarations are global, and its statements use the selected frame."""

    code: EntryCodeGenerator

    def __init__(self, parser: Parser, context: Context, conventions: Conventions) -> None:
        code = EntryCodeGenerator(parser, context, context.program.end)
        super().__init__(parser, code, conventions)
        self.context = context
        self.earlier = last_details(context.program.units)
        self.start: int | None = None
        self.is_program = False
        self.has_period = False
        self.redirects: list[tuple[int, Symbol]] = []  # old entry points, with the new procedures

    @rule
    def entry(self) -> None:
        """entry = [program_heading] declaration_part (sequence | expression) ["."]"""
        parser, new_names = self.parser, self.symbols.globals.names
        has_heading = self.program_heading()
        if parser.at_declaration() or not self._at_bare_expression():
            self.declaration_part()
        if has_heading and parser.at_end:
            parser.fail_expected("the program's statement", Error.STATEMENT_EXPECTED)
        ends_in_period = len(parser.tokens) > 1 and parser.tokens[-2].key == "."
        like_program = has_heading or (bool(new_names) and (ends_in_period or parser.at("begin")))
        if self.context.is_paused:
            self.code.select_frame(sees_locals=not like_program)
        self._statement_part()
        self.has_period = bool(parser.accept("."))
        if not (self.has_period or parser.at_end):
            hints.report_text_after_entry(parser)
        old_names = self.context.program.globals.names
        if like_program or (ends_in_period and parser.tokens[0].key == "begin"):
            references = self.symbols.references
            self.is_program = all(old_names.get(used.name) is not used for _, used in references)
        for name, symbol in new_names.items():
            if name in old_names:
                self._redeclare(old_names[name], symbol)

    def _statement_part(self) -> None:
        """Compile the part that runs. It first grows the outermost frame for new variables."""
        parser, code, paused = self.parser, self.code, self.context.is_paused
        block, top = code.main_block, code.machine.top
        must_grow = not paused and block.size != top
        if not must_grow and (parser.at_end or parser.at(".")):
            return
        self.start, frame_size, first = code.here, block.size, parser.token
        # Loops and calls may need new temporaries, and how many is not known until the end.
        if must_grow or (not paused and self._may_need_temporaries()):
            code.emit(Op.INT, 0, frame_size - top, parser.tokens[0].span)
        if parser.index == 0 and parser.at_keyword("else", "elif"):
            hint = "it must come straight after its 'if ... then' and one statement"
            parser.fail(Error.STATEMENT_EXPECTED, f"no 'if' is open for this {first}", hint)
        if self._at_bare_expression():
            kind = ItemKind.EXPRESSION if isinstance(self._write_expression(), Scalar) else None
        else:
            self.statements.sequence()
            kind = ItemKind.STATEMENT
        if kind and not paused:  # what runs in a pause does not belong in a saved program
            self.add_item(kind, first)
        parser.accept(";")
        if block.size != frame_size:
            code.patch_frame_size(self.start, block.size - top)
        code.emit(Op.HALT)

    def _may_need_temporaries(self) -> bool:
        keys = {token.key for token in self.parser.tokens[self.parser.index :]}
        return "for" in keys or {"(", "["} <= keys

    def _at_bare_expression(self) -> bool:
        parser = self.parser
        if not parser.at_expression() or parser.at_assignment() or parser.at_keyword(*EXTRA_STARTS):
            return False
        if self.symbols.kind_of(parser.token.text) is SymbolKind.PROCEDURE:
            return False
        return not any(token.key in (";", ":=") for token in parser.tokens[parser.index : -2])

    def _write_expression(self) -> Type:
        code, first = self.code, self.parser.token
        with code.mark_statement():
            type_ = self.expressions.expression()
            span = self.parser.span_from(first)
            if isinstance(type_, Scalar):
                code.emit_write(type_, span)
            else:
                for offset in range(min(type_.size, MAX_CELLS_SHOWN)):
                    code.emit(Op.LDT, 0, type_.size - 1 - offset, span)
                    code.emit(Op.LDI, span=span)
                    code.emit_write(scalar_at(type_, offset)[1], span)
                code.emit(Op.INT, 0, -type_.size, span)
            code.emit(Op.NEWLINE, span=span)
        return type_

    def _redeclare(self, old: Symbol, new: Symbol) -> None:
        """Replace a procedure of an earlier entry. Only a whole program may replace other names."""
        if old.body and new.body:
            if signature_of(old.body).call_layout == signature_of(new.body).call_layout:
                self.redirects.append((old.body.entry, new))
            elif not self.is_program and (line := self._line_of_call(old)):
                message = f"the new {new.name} has other parameters, or another result"
                hint = f"line {line} calls the old one: keep its heading, or use another name"
                self.parser.error(new.span, Error.DUPLICATE, message, hint)
        elif not self.is_program:
            hints.report_duplicate(self.parser, new, old)

    def _line_of_call(self, routine: Symbol) -> int | None:
        """Find a call from another procedure, which would go on using the old heading."""
        program = self.context.program
        for address, info in program.debug_info.items():
            if info.label == routine.name and program.code[address].op is Op.CAL:
                scopes = program.scope_at(address).scope_chain()
                callers = [scope for scope in scopes if scope.parent]
                if callers and callers[-1].name not in self.symbols.globals.names:
                    return info.span.line
        return None

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Add a warning if this entry changes a convention that earlier code depends on."""
        if self.parser.error_count or self.is_program:
            return super().diagnostics()
        pairs = zip(self.conventions, self.earlier.conventions, strict=True)
        new = Conventions(*(now and not before for now, before in pairs))
        tokens = self.parser.tokens
        cause = next((t for t in tokens if t.key == "writeln" and new.writeln), tokens[0])
        return (*super().diagnostics(), *self.earlier.dependent_lines.conflicts(new, cause.span))

    def details(self) -> UnitDetails:
        details = super().details()
        if self.context.is_paused:
            details = details._replace(free_temporaries=self.earlier.free_temporaries)
        if self.is_program:
            return details
        pairs = zip(self.earlier.dependent_lines, details.dependent_lines, strict=True)
        return details._replace(dependent_lines=DependentLines(*(old or new for old, new in pairs)))

    def build_unit(self, source: Source) -> Unit:
        unit = super().build_unit(source)
        code, debug_info = dict(unit.code), dict(unit.debug_info)
        for address, routine in self.redirects:
            assert routine.body
            code[address] = Instruction(Op.JMP, 0, routine.body.entry)
            label = f"to the new {routine.name}"
            debug_info[address] = DebugInfo(routine.span, routine.span, False, label, routine.body)
        new_cells = range(self.code.stack_limit, self.code.machine.memory.limit)
        if new_cells and not self.parser.error_count:
            unit = unit._replace(data=dict.fromkeys(new_cells), stack_limit=new_cells.start)
        return unit._replace(
            code=code,
            debug_info=debug_info,
            start=self.start,
            writes_output=True,
            is_declaration=bool(self.symbols.globals.names) and not self.is_program,
            is_closed=self.has_period,
        )
