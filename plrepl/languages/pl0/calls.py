"""Compiles calls. The caller pushes room for the result, and then the arguments.

After the call, it copies back those that were passed by value-result, and drops the arguments.
"""

from typing import NamedTuple

from plrepl.languages.compiling.cursor import Token
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import Type
from plrepl.languages.pl0.codegen import Designator
from plrepl.languages.pl0.conventions import Conventions
from plrepl.languages.pl0.designators import Designators
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.names import resolve
from plrepl.languages.pl0.symbol_table import signature_of
from plrepl.languages.pl0.typechecks import UNKNOWN, describe, is_compatible
from plrepl.languages.pl0.usage import ValueResultArgument
from plrepl.languages.symbols import Symbol
from plrepl.machines.pcode.instructions import Op


class _CopyBack(NamedTuple):
    parameter: Symbol
    argument: Designator
    address: Designator | None  # the temporary that remembers which element was passed


class Calls:
    def __init__(self, designators: Designators, conventions: Conventions) -> None:
        self.parser, self.code = designators.parser, designators.code
        self.designators, self.expressions = designators, designators.expressions
        default = "value" if conventions.var_parameters else "value-result"
        self.by_value_result = (self.parser.options.params or default) == "value-result"

    def call(self, name: Token, routine: Symbol) -> Type:
        """Compile a call whose name has been accepted. Return the type of its result."""
        signature = signature_of(routine.body)
        if signature.result:
            self.code.emit(Op.INT, 0, signature.result.size, name.span, f"result of {routine.name}")
        copies = self.arguments(name, routine)
        span = self.parser.span_from(name)
        self.code.emit_call(routine, span)
        self.parser.usage.record_call(routine)
        for copy in copies:
            self._copy_back(copy)
        if cells := sum(parameter.size for parameter in signature.parameters):
            self.code.emit(Op.INT, 0, -cells, span, "drop arguments")
        return signature.result.type if signature.result else UNKNOWN

    @rule
    def arguments(self, name: Token, routine: Symbol | None) -> list[_CopyBack]:
        """arguments = ["(" [expression {"," expression}] ")"]

        There is no routine if the name had an error. Then the arguments are not checked.
        """
        parser = self.parser
        callee = routine if routine and not signature_of(routine.body).has_error else None
        parameters = signature_of(callee.body).parameters if callee else ()
        copies: list[_CopyBack] = []
        count, errors = 0, parser.error_count
        if bracket := parser.accept("("):
            if routine and not parameters:
                parser.check_extension("brackets after a procedure's name", bracket.span)
            with parser.nested(Error.TOO_DEEP):
                while parser.accept(",") if count else not parser.at(")"):
                    if callee is None or count >= len(parameters):
                        self.expressions.expression()
                    elif copy := self._argument(callee, parameters[count]):
                        copies.append(copy)
                    count += 1
            parser.expect_closing(bracket)
        if callee and count != len(parameters) and parser.error_count == errors:
            self._report_wrong_count(name, callee, count)
        return copies

    def _argument(self, routine: Symbol, parameter: Symbol) -> _CopyBack | None:
        parser = self.parser
        role, first, errors = f"the argument for {parameter.name}", parser.token, parser.error_count
        if (parameter.by_reference or self.by_value_result) and parser.at_variable_before(",", ")"):
            return self._variable_argument(routine, parameter, role)
        self.expressions.typed_expression(parameter.type, role)
        is_valid = parser.error_count == errors and first.key not in parser.suppressed_names
        if parameter.by_reference and is_valid and parser.at(",", ")"):
            message = f"{role} must be a variable"
            hint = f"{parameter.name} is a 'var' parameter, so {routine.name} may assign to it"
            parser.error(parser.span_from(first), Error.ARGUMENTS, message, hint)
        return None

    def _variable_argument(self, routine: Symbol, parameter: Symbol, role: str) -> _CopyBack | None:
        """Pass a variable by reference or by value-result."""
        parser, code, usage = self.parser, self.code, self.parser.usage
        name = parser.advance()
        place = self.designators.designator(name, resolve(parser, name))
        if not is_compatible(parameter.type, place.type):
            expected, actual = describe(parameter.type), describe(place.type)
            parser.error(place.span, Error.TYPE, f"{role} must be {expected}, but this is {actual}")
        usage.record_read(place.symbol, place.span)
        code.push_address(place)
        if parameter.by_reference:
            usage.record_write(place.symbol)
            return None
        usage.assigned.add(place.symbol.span)
        if parser.options.params is None:
            usage.copies.append(ValueResultArgument(place.span, place.symbol, routine, parameter))
        address = None
        if place.indirect:
            # The callee may change the index, but the value goes back to where it came from.
            address = code.new_temporary(f"&{place.text}", place.span)
            code.store(address)
            code.load_temporary(address)
        # Unlike LOD, LDM gives no warning for a variable that is only there to receive a result.
        code.emit(Op.LDM, 0, place.type.size, place.span, place.text)
        return _CopyBack(parameter, place, address)

    def _copy_back(self, copy: _CopyBack) -> None:
        parameter, place, address = copy
        if address:
            self.code.load_temporary(address)
            self.code.free_temporary(address)
        else:
            place = self.code.prepare_store(place)
        depth = -parameter.address if place.indirect else -parameter.address - 1
        self.code.emit(Op.LDT, 0, depth, place.span, parameter.name)
        self.code.emit(Op.LDM, 0, parameter.size, place.span, f"copy {parameter.name} back")
        self.code.store(place)

    def _report_wrong_count(self, name: Token, routine: Symbol, count: int) -> None:
        parser, parameters = self.parser, signature_of(routine.body).parameters
        total = len(parameters)
        expected = {0: "no arguments", 1: "1 argument"}.get(total, f"{total} arguments")
        message = f"{routine.name} takes {expected}, but is given {count}"
        names = f"({', '.join(p.name for p in parameters[:10])})" if parameters else ""
        hint = f"line {routine.span.line} declares it as {routine.name}{names}"
        is_recursive = routine.body is parser.symbols.routine
        if is_recursive and parser.previous is name and routine.type is not UNKNOWN:
            hint += "; to read a function's result so far, keep it in a variable"
        parser.error(parser.span_from(name), Error.ARGUMENTS, message, hint)
