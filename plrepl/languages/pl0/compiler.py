"""Compiles a program: its blocks, and the procedures inside them. Start reading here."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, error, in_source_order
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.pl0.codegen import CodeGenerator
from plrepl.languages.pl0.declarations import Declarations
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.expressions import Expressions
from plrepl.languages.pl0.parser import Parser, is_name
from plrepl.languages.pl0.prescan import Conventions, DependentLines
from plrepl.languages.pl0.recovery import hints, panic
from plrepl.languages.pl0.statements import Statements
from plrepl.languages.pl0.symbol_table import signature_of
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.pcode.instructions import Op

MAX_LEVEL = 32
_CORE_ORDER = {"const": 0, "var": 1, "procedure": 2}


class ItemKind(Enum):
    SECTION = auto()
    ROUTINE = auto()
    STATEMENT = auto()
    EXPRESSION = auto()  # typed alone in the shell, which showed its value


class TopLevelItem(NamedTuple):
    """An outermost section, procedure or statement. `save` builds a program from these."""

    kind: ItemKind
    span: Span
    routine: Symbol | None = None
    heading: Span | None = None


class UnitDetails(NamedTuple):
    """What a unit keeps for later shell entries, and for `save`."""

    conventions: Conventions
    dependent_lines: DependentLines
    free_temporaries: Mapping[str, Symbol]  # of the outermost frame
    items: list[TopLevelItem]
    references: list[tuple[Span, Symbol]]


def last_details(units: list[Unit]) -> UnitDetails:
    if not units:
        return UnitDetails(Conventions(), DependentLines(), {}, [], [])
    return units[-1].details_as(UnitDetails)


class Compiler:
    """Creates an object for each part of the grammar. All share one parser and one generator."""

    def __init__(self, parser: Parser, code: CodeGenerator, conventions: Conventions) -> None:
        self.parser, self.code, self.symbols = parser, code, parser.symbols
        self.conventions = conventions
        self.declarations = Declarations(parser, code)
        self.expressions = Expressions(parser, code, conventions)
        self.statements = Statements(self.expressions, self.declaration_part)
        self.is_program = True  # so no later entry will use its globals
        self.items: list[TopLevelItem] = []
        self._forward_headings: dict[Scope, Span] = {}

    @rule
    def program(self) -> None:
        """program = [program_heading] block [";"] ["."]"""
        parser = self.parser
        self.program_heading()
        self.block()
        if parser.at(";") and parser.peek().key in (".", ""):
            parser.check_extension("a ';' after the program", code=Error.PERIOD_EXPECTED)
            parser.advance()
        if parser.at_end and parser.options.strict:
            parser.report_missing("'.'", Error.PERIOD_EXPECTED, "a program ends with '.'")
        elif not (parser.at_end or parser.accept(".", "..")):
            self._recover_after_program()
        elif not parser.at_end:
            parser.check_extension("text after the final '.'")

    def program_heading(self) -> bool:
        """program_heading = "program" NAME ["(" ... ")"] [";"]"""
        parser = self.parser
        if not (parser.at_keyword("program") and is_name(parser.peek())):
            return False
        parser.advance_extension()
        parser.advance()
        if parser.at("("):  # Pascal's `(input, output)`
            end = parser.index_after_brackets(parser.index)
            while parser.index < end:
                parser.advance()
        parser.accept(";")
        return True

    @rule
    def block(self) -> None:
        """block = declaration_part statement"""
        parser, code = self.parser, self.code
        scope, routine = self.symbols.scope, self.symbols.routine
        # The code of inner procedures comes first, so jump over it. Their calls use the jump.
        scope.entry = body_jump = code.emit_jump(Op.JMP, parser.token.span)
        self.declaration_part()
        code.patch(body_jump)
        scope.entry = code.here
        if routine:
            code.patch(*signature_of(routine).forward_calls)
            signature_of(routine).is_forward = False
        frame_size, first = code.block.size, parser.token
        code.emit(Op.INT, 0, frame_size, first.span)
        if routine and parser.at_end:
            parser.fail_expected(f"the body of {scope.name}", Error.STATEMENT_EXPECTED)
        self.statements.statement()
        if code.block.size != frame_size:  # the statement needed temporaries
            code.patch_frame_size(scope.entry, code.block.size)
        if routine:
            with code.mark_statement(parser.previous.span):
                code.emit_return(parser.previous.span)
        else:
            self.add_item(ItemKind.STATEMENT, first)
            code.emit_return(parser.previous.span)

    def declaration_part(self) -> None:
        """declaration_part = {constants | types | variables | procedure}"""
        parser, last = self.parser, ""
        routines: list[Symbol] = []
        while panic.skip_to_declaration(parser, after_routine=last in ("procedure", "function")):
            first, parser.panic_mode = parser.token, False
            self._check_order(last, first.key)
            last = first.key
            if parser.at("const"):
                self.declarations.constants()
            elif parser.at("type"):
                self.declarations.types()
            elif parser.at("var"):
                self.declarations.variables()
            else:
                routines.append(self.procedure())
                continue
            self.add_item(ItemKind.SECTION, first)
        for routine in routines:
            self._check_has_body(routine)

    @rule
    def procedure(self) -> Symbol:
        """procedure = heading ";" (block | "forward") ";" | "forward" NAME ";" """
        parser, keyword = self.parser, self.parser.token
        if self.symbols.scope.level >= MAX_LEVEL:
            message = f"procedures are nested too deep: the limit is {MAX_LEVEL} levels"
            raise parser.abort(Error.TOO_DEEP, message, "move this one out to an outer block")
        routine = self.declarations.heading()
        assert routine.body
        heading, signature = parser.span_from(keyword), signature_of(routine.body)
        if parser.previous.key == ")" or signature.result:
            parser.accept(";")
        else:
            panic.end_declaration(parser)
        if keyword.key == "forward" or self._accept_forward():
            signature.is_forward = True
            self._forward_headings[routine.body] = heading
            return routine
        self._procedure_block(routine.body)
        if self.symbols.routine is None:
            heading = self._forward_headings.get(routine.body, heading)
            span = parser.span_from(keyword)
            self.items.append(TopLevelItem(ItemKind.ROUTINE, span, routine, heading))
        panic.end_procedure(parser, routine.name)
        return routine

    def _accept_forward(self) -> bool:
        if not (self.parser.at_keyword("forward") and self.parser.peek().key in (";", "")):
            return False
        self.parser.advance_extension()
        panic.end_declaration(self.parser)
        return True

    def _procedure_block(self, scope: Scope) -> None:
        """Compile a procedure's block in a new scope, which starts with the parameters."""
        parser, signature = self.parser, signature_of(scope)
        self.symbols.open_scope(scope)
        self.code.open_block(scope)
        for parameter in signature.parameters:
            self.declarations.declare(parameter)
        if signature.result:
            self.code.enter(signature.result)
            parser.usage.declared.append(signature.result)
        parser.panic_mode = False
        tokens = panic.TokenRange(parser)
        self.block()
        if parser.at(";"):
            tokens.record_if_error_free()
        self.code.close_block()
        self.symbols.close_scope()

    # ---- Errors

    def _check_order(self, last: str, keyword: str) -> None:
        if keyword != "procedure" and _CORE_ORDER.get(keyword, 3) <= _CORE_ORDER.get(last, -1):
            code = Error.AFTER_PROCEDURE if last == "procedure" else Error.STATEMENT_EXPECTED
            what = "sections repeated, or out of the order const, var"
            self.parser.check_extension(what, code=code)

    def _check_has_body(self, routine: Symbol) -> None:
        if signature_of(routine.body).is_forward:
            message = f"{routine.name} is declared 'forward', but its body never comes"
            hint = "declare it again further down the same block, with its body"
            diagnostic = error(routine.span, Error.FORWARD, message, hint)
            self.parser.report(diagnostic._replace(at_end=self.parser.at_end))

    def _recover_after_program(self) -> None:
        """Report text after the main statement, and look through it for other mistakes."""
        parser = self.parser
        hints.report_text_after_program(parser)
        while not (parser.at_end or parser.at_final_period()):
            start = parser.index
            if parser.at_declaration():
                self.declaration_part()
            self.statements.sequence()
            if parser.at("end") or parser.index == start:
                parser.skip()

    # ---- The result

    def add_item(self, kind: ItemKind, first: Token) -> None:
        """Record the text from `first` to here, if there is any and it is outside procedures."""
        if self.symbols.routine is None and self.parser.token is not first:
            self.items.append(TopLevelItem(kind, self.parser.span_from(first)))

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Return the errors, or, if there are none, the warnings."""
        if self.parser.error_count:
            return self.parser.sorted_errors()
        usage = self.parser.usage
        unused = usage.unused_warnings(with_globals=self.is_program)
        return in_source_order([*self.parser.diagnostics, *unused, *usage.value_result_warnings()])

    def details(self) -> UnitDetails:
        copies = self.parser.usage.copies
        copy_back_line = copies[0].span.line if copies else 0
        lines = DependentLines(copy_back_line, self.statements.first_write_line)
        free = self.code.main_block.free_temporaries
        return UnitDetails(self.conventions, lines, free, self.items, self.symbols.references)

    def build_unit(self, source: Source) -> Unit:
        globals_ = self.symbols.globals
        temporaries = [symbol for symbol in globals_.cells if symbol.kind is SymbolKind.TEMPORARY]
        return Unit(
            source,
            self.diagnostics(),
            self.code.builder.code,
            self.code.builder.debug_info(),
            start=0,
            end=self.code.here,
            symbols=(*globals_.names.values(), *temporaries),
            scopes=tuple(self.symbols.routines),
            data_end=self.code.main_block.size,
            writes_output=self.statements.writes_output,
            is_main=self.is_program,
            details=self.details(),
        )
