"""Calls. The caller pushes room for the result and the arguments, and drops the arguments after."""

from typing import NamedTuple

from plrepl.languages.compiling.cursor import Token
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import Type
from plrepl.languages.pl0.blocks import UNKNOWN, describe, fits, signature_of
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.places import Designator, Places
from plrepl.languages.pl0.usage import CopyBack
from plrepl.languages.symbols import Symbol
from plrepl.machines.pcode.instructions import Instruction, Op


class _Copy(NamedTuple):
    """A parameter to copy back on return."""

    parameter: Symbol
    argument: Designator
    address: Designator | None  # the temporary that remembers which element was passed


class Calls(Places):
    @property
    def by_value_result(self) -> bool:
        if self.options.params:
            return self.options.params == "value-result"
        return not self.conventions.var_parameters

    def invoke(self, name: Token, routine: Symbol) -> Type:
        """Call a procedure or function whose name has been accepted. Return the result's type."""
        assert routine.body
        signature = signature_of(routine)
        if signature.result:
            self.emit(Op.INT, 0, signature.result.size, name.span, f"result of {routine.name}")
        copies = self.arguments(name, routine)
        span = self.span_from(name)
        call = Instruction(Op.CAL, self.levels_to(routine), routine.body.entry)
        if signature.waiting is None:
            self.code.emit(call, span, routine.name)
        else:
            signature.waiting.append(self.code.emit_unpatched(call, span, routine.name))
        self.usage.call(routine, self.routine)
        for copy in copies:
            self._copy_back(copy)
        if cells := sum(parameter.size for parameter in signature.parameters):
            self.emit(Op.INT, 0, -cells, span, "drop arguments")
        return signature.result.type if signature.result else UNKNOWN

    @rule
    def arguments(self, name: Token, routine: Symbol | None) -> list[_Copy]:
        """arguments = ["(" [expression {"," expression}] ")"]

        Without a routine the name was in error, and they are only read.
        """
        checked = routine if routine and not signature_of(routine).damaged else None
        parameters = signature_of(checked).parameters if checked else ()
        copies: list[_Copy] = []
        count, errors = 0, self.error_count
        if bracket := self.accept("("):
            if routine and not parameters:
                self.extension("brackets after a procedure's name", bracket.span)
            with self.nested(Error.TOO_DEEP):
                while self.accept(",") if count else not self.at(")"):
                    if checked is None or count >= len(parameters):
                        self.expression()
                    elif copy := self._argument(checked, parameters[count]):
                        copies.append(copy)
                    count += 1
            self.close_bracket(bracket)
        if checked and count != len(parameters) and self.error_count == errors:
            self._miscounted(name, checked, count)
        return copies

    def _miscounted(self, name: Token, routine: Symbol, count: int) -> None:
        parameters = signature_of(routine).parameters
        wanted = {0: "no arguments", 1: "1 argument"}.get(len(parameters))
        message = f"{routine.name} takes {wanted or f'{len(parameters)} arguments'}"
        listed = f"({', '.join(p.name for p in parameters[:10])})" if parameters else ""
        hint = f"line {routine.span.line} declares it as {routine.name}{listed}"
        if routine.body is self.routine and self.previous is name and routine.type is not UNKNOWN:
            hint += "; to read a function's result so far, keep it in a variable"
        self.error(self.span_from(name), Error.ARGUMENTS, f"{message}, but is given {count}", hint)

    def _argument(self, routine: Symbol, parameter: Symbol) -> _Copy | None:
        role, first = f"the argument for {parameter.name}", self.token
        needs_place = parameter.by_reference or self.by_value_result
        if not (needs_place and self.at_lone_variable(",", ")")):
            errors = self.error_count
            self.expression_of(parameter.type, role)
            is_sound = (
                self.error_count == errors and self.at(",", ")") and first.key not in self.excused
            )
            if parameter.by_reference and is_sound:
                hint = f"{parameter.name} is a 'var' parameter, so {routine.name} may assign to it"
                self.error(
                    self.span_from(first), Error.ARGUMENTS, f"{role} must be a variable", hint
                )
            return None
        place = self.designator(first, self.resolve(self.advance()))
        if not fits(parameter.type, place.type):
            wanted, found = describe(parameter.type), describe(place.type)
            self.error(place.span, Error.TYPE, f"{role} must be {wanted}, but this is {found}")
        self.usage.read(place.symbol, place.span)
        self.address(place)
        if parameter.by_reference:
            self.usage.write(place.symbol, self.routine)
            return None
        self.usage.written.add(place.symbol.span)
        if self.options.params is None:
            self.usage.copies.append(CopyBack(place.span, place.symbol, routine, parameter))
        address = None
        if place.indirect:
            # The callee may change the index, but the value goes back to where it came from.
            address = self.temporary(f"&{place.text}", place.span)
            self.store(address)
            self.recall(address)
        # Unlike LOD, LDM does not warn of a variable that is there only to receive a result.
        self.emit(Op.LDM, 0, place.type.size, place.span, place.text)
        return _Copy(parameter, place, address)

    def _copy_back(self, copy: _Copy) -> None:
        parameter, place, address = copy
        if address:
            self.recall(address)
            self.release(address)
        else:
            place = self.aim(place)
        depth = -parameter.address - 1 + place.indirect
        self.emit(Op.LDT, 0, depth, place.span, parameter.name)
        self.emit(Op.LDM, 0, parameter.size, place.span, f"copy {parameter.name} back")
        self.store(place)
