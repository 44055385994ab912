"""Blocks, and the procedures and functions that they declare."""

from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from plrepl.common.diagnostics import error
from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import INTEGER, Type
from plrepl.languages.pl0.blocks import ROUTINES, UNKNOWN, Block, Signature, signature_of
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.returns import returning_values
from plrepl.languages.pl0.sections import Sections
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.pcode.instructions import Instruction, Op

MAX_LEVEL = 32
_CORE_ORDER = {"const": 0, "var": 1, "procedure": 2}


class Role(Enum):
    SECTION = auto()
    ROUTINE = auto()
    STATEMENT = auto()
    EXPRESSION = auto()  # a bare one, whose value was shown


class Piece(NamedTuple):
    """An outermost section, procedure or statement, from which `save` builds a program."""

    role: Role
    span: Span
    routine: Symbol | None = None
    heading: Span | None = None


class _Parameter(NamedTuple):
    name: Token
    type: Type
    by_reference: bool


class Routines(Sections):
    @cached_property
    def scopes(self) -> list[Scope]:
        return []

    @cached_property
    def pieces(self) -> list[Piece]:
        return []

    @cached_property
    def _forward_headings(self) -> dict[Scope, Span]:
        return {}

    @cached_property
    def _returning_values(self) -> set[int]:
        uses_return = any(token.key == "return" for token in self.tokens)
        return returning_values(self.tokens) if uses_return else set()

    @rule
    def block(self) -> None:
        """block = {constants | types | variables | procedure} statement"""
        block, scope = self.current, self.current.scope
        over_procedures = scope.entry = self.jump(Op.JMP, self.token.span)
        self.declarations()
        self.land(over_procedures)
        scope.entry, size = self.code.here, block.size
        if scope.signature and scope.signature.waiting is not None:
            self.land(*scope.signature.waiting)
            scope.signature.waiting = None
        self.emit(Op.INT, 0, size, self.token.span)
        first = self.token
        if self.routine and self.at_end:
            self.expected(f"the body of {scope.name}", Error.STATEMENT_EXPECTED)
        self.statement()
        if block.size != size:
            self.code.patch(scope.entry, Instruction(Op.INT, 0, block.size))
        if self.routine:
            with self.code.statement(self.previous.span):
                self.leave(self.previous.span)
        else:
            if self.token is not first:
                self.pieces.append(Piece(Role.STATEMENT, self.span_from(first)))
            self.leave(self.previous.span)

    def declarations(self) -> None:
        last = ""
        routines: list[Symbol] = []
        sections = {"const": self.constants, "type": self.types, "var": self.variables}
        while self.at_section() or self._passed_junk(last):
            if not self.at_section():
                continue
            first, self.lost = self.token, False
            order = _CORE_ORDER.get(first.key, 3)
            if first.key != "procedure" and order <= _CORE_ORDER.get(last, -1):
                code = Error.AFTER_PROCEDURE if last == "procedure" else Error.STATEMENT_EXPECTED
                self.extension("sections repeated, or out of the order const, var", code=code)
            last = first.key
            if section := sections.get(last):
                section()
                if self.routine is None:
                    self.pieces.append(Piece(Role.SECTION, self.span_from(first)))
            else:
                routines.append(self.procedure())
        self._check_defined(routines)

    def _passed_junk(self, last: str) -> bool:
        """Report and pass over what starts neither a declaration nor a statement."""
        if self.at(";") and self.peek().key in ("var", "const", "procedure", "begin"):
            # In a procedure, this is the end of an empty body.
            if self.routine:
                return False
        elif self.at(";", ".", "..") or self.at_end or self.at_name() or self.at_statement():
            return False
        after_routine = last in ("procedure", "function")
        self.stray(Error.AFTER_PROCEDURE if after_routine else Error.STATEMENT_EXPECTED)
        self.skip()
        while not (self.at(".") or self.at_end or self.at_section() or self.at_statement()):
            self.skip()
        return True

    def _check_defined(self, routines: list[Symbol]) -> None:
        for routine in routines:
            if signature_of(routine).waiting is not None:
                message = f"{routine.name} is declared 'forward', but its body never comes"
                hint = "declare it again further down the same block, with its body"
                self.report(
                    error(routine.span, Error.FORWARD, message, hint)._replace(at_end=self.at_end)
                )

    @rule
    def procedure(self) -> Symbol:
        """procedure = heading ";" (block | "forward") ";" | "forward" NAME ";" """
        keyword = self.token
        if self.current.scope.level >= MAX_LEVEL:
            message = f"procedures are nested too deep: the limit is {MAX_LEVEL} levels"
            raise self.give_up(Error.TOO_DEEP, message, "move this one out to an outer block")
        routine = self.heading()
        assert routine.body
        heading = self.span_from(keyword)
        if self.previous.key == ")" or signature_of(routine).result:
            self.accept(";")
        else:
            self.end_declaration()
        if keyword.key == "forward" or (self.at_word("forward") and self.peek().key in (";", "")):
            if keyword.key != "forward":
                self.extended_word()
                self.end_declaration()
            if signature_of(routine).waiting is None:
                signature_of(routine).waiting = []
            self._forward_headings[routine.body] = heading
            return routine
        self._body(routine.body)
        if self.routine is None:
            heading = self._forward_headings.get(routine.body, heading)
            self.pieces.append(Piece(Role.ROUTINE, self.span_from(keyword), routine, heading))
        self._end_routine(routine)
        return routine

    def _body(self, scope: Scope) -> None:
        outer = self.current, self.routine, self.code.scope
        self.current, self.routine, self.code.scope = Block(scope), scope, scope
        self.scopes.append(scope)
        self.names.open(scope)
        signature: Signature = scope.signature
        for parameter in signature.parameters:
            self.declare(parameter)
        if signature.result:
            self.enter(signature.result)
            self.usage.declared.append(signature.result)
        self.lost = False
        start, errors = self.index, self.error_count
        self.block()
        if self.error_count == errors and self.at(";"):
            self.sound_parts.append(range(start, self.index))
        self.names.close()
        self.current, self.routine, self.code.scope = outer

    def _end_routine(self, routine: Symbol) -> None:
        if self.at(".") and self.peek().kind is not TokenKind.END:
            hint = "only the program's last 'end' takes a '.'"
            self.syntax_error(Error.SEPARATOR_EXPECTED, "expected ';', but found '.'", hint)
            self.skip()
        elif self.at("."):
            hint = f"{routine.name} ends with ';', and the main program comes after it"
            self.expected("';'", Error.SEPARATOR_EXPECTED, hint)
        elif self.at(";") or self.at_section() or self.at_statement() or self.at_end:
            self.end_declaration()
        else:
            self.stray(Error.AFTER_BLOCK)
            self.end_declaration()

    @rule
    def heading(self) -> Symbol:
        """heading = "procedure" NAME [parameters] | "function" NAME [parameters] [":" type]"""
        errors = self.error_count
        returns = self.index in self._returning_values and not self.names.find("return")
        keyword = self.advance() if self.at("procedure") else self.extended_word()
        is_function = keyword.key == "function"
        name = self.new_name(f"a {'function' if is_function else 'procedure'}'s name")
        name = name or keyword._replace(text=f"the {keyword.key} on line {keyword.span.line}")
        level = self.current.scope.level
        earlier = (self.current.scope if level else self.names.globals).names.get(name.text)
        if earlier and earlier.kind in ROUTINES and signature_of(earlier).waiting is not None:
            self.names.mention(name.span, earlier)
        else:
            earlier = None
        is_bare = self.at(";")
        parameters = self.parameters()
        result: Type | None = INTEGER if is_function or returns else None
        if colon := self.accept(":"):
            if not is_function:
                hint = "declare it with 'function'"
                self.error(colon.span, Error.TYPE, "a procedure has no result type", hint)
            result = self.type_()
        signature = _lay_out(name, level + 1, parameters, result)
        signature.damaged = self.error_count > errors or self.lost
        if earlier:
            # As in Pascal, the second heading may leave out what the first has said.
            if not is_bare:
                self._repeat_heading(name, earlier, signature)
            return earlier
        body = Scope(name.text, self.current.scope)
        body.signature = signature
        sort = SymbolKind.FUNCTION if result else SymbolKind.PROCEDURE
        routine = Symbol(name.text, sort, name.span, level, type=result or INTEGER, body=body)
        self.declare(routine)
        return routine

    def _repeat_heading(self, name: Token, routine: Symbol, again: Signature) -> None:
        first = signature_of(routine)
        if again.shape != first.shape and not (first.damaged or again.damaged):
            message = f"this heading of {name} differs from its 'forward' declaration"
            self.error(name.span, Error.FORWARD, message, self.declared_at(routine))
        first.parameters, first.result = again.parameters, again.result
        first.damaged |= again.damaged

    @rule
    def parameters(self) -> list[_Parameter]:
        """parameters = ["(" [group {";" group}] ")"], where group = ["var"] names [":" type]"""
        found: list[_Parameter] = []
        bracket = self.accept("(")
        if bracket is None:
            return found
        self.extension("parameters", bracket.span)
        more = not self.at(")")
        while more:
            by_reference = bool(self.accept("var"))
            for name, of in self.typed_names("a parameter's name"):
                found.append(_Parameter(name, of, by_reference))
            more = self.peek().key != "begin" and bool(self.accept(";", ","))
        self.close_bracket(bracket)
        if self.lost:
            while not (self.at(")", "begin", "const", "procedure") or self.at_end):
                self.excuse(self.skip())
            self.accept(")")
            return [parameter._replace(type=UNKNOWN) for parameter in found]
        return found


def _lay_out(
    name: Token, level: int, parameters: list[_Parameter], result: Type | None
) -> Signature:
    """Give offsets downward from the frame's base: the last parameter first, the result last."""
    offset, symbols = 0, []
    for parameter, of, by_reference in reversed(parameters):
        offset -= 1 if by_reference else of.size
        symbol = Symbol(parameter.text, SymbolKind.PARAMETER, parameter.span, level, offset, of)
        symbols.append(symbol._replace(by_reference=by_reference))
    cell = None
    if result:
        cell = Symbol(name.text, SymbolKind.RESULT, name.span, level, offset - result.size, result)
    return Signature(tuple(reversed(symbols)), cell)
