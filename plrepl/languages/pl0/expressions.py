"""Compiles conditions and expressions, with the designators and the calls inside them.

There is one rule for each level of Pascal's precedence. The code of an expression leaves its value
on the stack, and its method returns the value's type.
"""

from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Array, Field, Record, Type
from plrepl.languages.pl0.checks import check_comparison, check_operands, is_compatible, resolve
from plrepl.languages.pl0.codegen import ADDING, COMPARISONS, MULTIPLYING, CodeGenerator, Designator
from plrepl.languages.pl0.errors import UNKNOWN, Error, describe, mismatch_error
from plrepl.languages.pl0.parser import NOT_OPERANDS, PLACEHOLDER, Parser, is_adjacent, is_name
from plrepl.languages.pl0.prescan import Conventions
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.pl0.symbol_table import VARIABLES, signature_of, where_declared
from plrepl.languages.pl0.usage import ValueResultArgument
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.lexers.pl0 import BOOLEANS
from plrepl.machines.integers import MAX_INT
from plrepl.machines.pcode.instructions import Op

_CORE_OPERATORS = frozenset(["=", "<>", "#", "<", "<=", ">", ">=", "+", "-", "*", "/"])


class _CopyBack(NamedTuple):
    parameter: Symbol
    argument: Designator
    address: Designator | None  # the temporary that remembers which element was passed


class Expressions:
    def __init__(self, parser: Parser, code: CodeGenerator, conventions: Conventions) -> None:
        self.parser, self.code, self.conventions = parser, code, conventions
        default = "value" if conventions.var_parameters else "value-result"
        self.by_value_result = (parser.options.params or default) == "value-result"
        # By the record's id, because hashing a record takes as long as searching it.
        self._field_tables: dict[int, tuple[Record, dict[str, Field]]] = {}

    @rule
    def condition(self) -> None:
        """condition = expression, of type boolean"""
        first = self.parser.token
        type_ = self.expression()
        if self.parser.at(":=") or not is_compatible(BOOLEAN, type_):
            hints.report_bad_condition(self.parser, first, type_)

    def typed_expression(self, expected: Type, role: str) -> None:
        """Compile an expression that must have a given type. `role` names it in the error."""
        first = self.parser.token
        actual = self.expression()
        if not is_compatible(expected, actual):
            self.parser.report(mismatch_error(self.parser.span_from(first), role, expected, actual))

    @rule
    def expression(self) -> Type:
        """expression = sum [("=" | "<>" | "<" | "<=" | ">" | ">=") sum]"""
        parser, first = self.parser, self.parser.token
        left = self.sum()
        chained = False
        while parser.token.key in COMPARISONS:
            sign = self._operator()
            hints.reject_misspelt_comparison(parser, sign)
            right = self.sum()
            self.code.emit(COMPARISONS[sign.key], span=parser.span_from(first))
            left, chained = check_comparison(parser, sign, left, right, chained), True
        return left

    @rule
    def sum(self, allow_logical: bool = True) -> Type:
        """sum = ["+" | "-"] term {("+" | "-" | "or") term}"""
        parser, first = self.parser, self.parser.token
        hints.reject_prefix_increment(parser)
        sign = None if self._at_smallest_integer() else parser.accept("+", "-")
        left = self.term(allow_logical)
        if sign:
            left = self._apply_sign(sign, left)
        while parser.token.key in ADDING and self._at_operator(allow_logical):
            if hints.reject_postfix_increment(parser):
                return UNKNOWN
            sign = self._operator()
            if sign.key == "or" and parser.options.short_circuit:
                right = self._short_circuit_or(sign.span)
            else:
                right = self.term(allow_logical)
                self.code.emit(ADDING[sign.key], span=parser.span_from(first))
            left = check_operands(parser, sign, left, right)
        return left

    @rule
    def term(self, allow_logical: bool = True) -> Type:
        """term = factor {("*" | "/" | "div" | "%" | "mod" | "and") factor}"""
        parser, first = self.parser, self.parser.token
        left = self.factor()
        while parser.token.key in MULTIPLYING and self._at_operator(allow_logical):
            sign = self._operator()
            if sign.key == "and" and parser.options.short_circuit:
                right = self._short_circuit_and(sign.span)
            else:
                right = self.factor()
                self.code.emit(MULTIPLYING[sign.key], span=parser.span_from(first))
            left = check_operands(parser, sign, left, right)
        return left

    @rule
    def factor(self) -> Type:
        """factor = NUMBER | designator | NAME arguments | "(" expression ")"
        | ("not" | "+" | "-") factor | "odd" sum
        """
        parser = self.parser
        hints.reject_prefix_increment(parser)
        first = parser.token
        if first.kind is TokenKind.NUMBER or self._at_smallest_integer():
            value = parser.number(negative=bool(parser.accept("-")))
            self.code.emit(Op.LIT, 0, value, parser.span_from(first))
            return INTEGER
        if parser.at("(", "+", "-", "odd") or parser.at_keyword("not"):
            with parser.nested(Error.TOO_DEEP):
                return self._prefixed_factor(parser.advance())
        if parser.at_keyword(*BOOLEANS):
            parser.advance_extension()
            self.code.emit(Op.LIT, 0, BOOLEANS.index(first.key), first.span, first.key)
            return BOOLEAN
        # A name that starts an assignment on the next line is not the missing operand.
        starts_statement = parser.on_new_line and parser.peek().key == ":="
        if is_name(first) and not starts_statement and not parser.at_keyword(*NOT_OPERANDS):
            return self._named_factor(parser.advance())
        hints.report_missing_factor(parser)
        return UNKNOWN

    def _named_factor(self, name: Token) -> Type:
        symbol = resolve(self.parser, name)
        if symbol and symbol.kind in VARIABLES:
            place = self.designator(name, symbol)
            self.code.load(place)
            return place.type
        if symbol and symbol.kind is SymbolKind.CONSTANT:
            self.code.emit(Op.LIT, 0, symbol.value, name.span, symbol.name)
            return symbol.type
        if symbol and symbol.kind is SymbolKind.FUNCTION:
            return self.call(name, symbol)
        if symbol:
            hints.report_no_value(self.parser, name, symbol)
        self.arguments(name, None)
        return self.designator(name, None).type

    def _prefixed_factor(self, prefix: Token) -> Type:
        parser = self.parser
        if prefix.key == "(":
            type_ = self.expression()
            if type_ == BOOLEAN:
                what = "a condition in brackets"
                parser.check_extension(what, prefix.span, Error.BRACKET_EXPECTED)
            if parser.at_expression() and not parser.on_new_line:
                hints.report_missing_operator(parser)
            parser.expect_closing(prefix)
            return type_
        if prefix.key == "odd":
            # The core's `odd` takes a whole sum, but `odd a and odd b` means two tests.
            type_ = check_operands(parser, prefix, self.sum(allow_logical=False))
            self.code.emit(Op.ODD, span=parser.span_from(prefix))
            return UNKNOWN if type_ is UNKNOWN else BOOLEAN
        if prefix.key == "not":
            parser.check_extension("'not'", prefix.span)
            type_ = check_operands(parser, prefix, self.factor())
            self.code.emit(Op.NOT, span=parser.span_from(prefix))
            return type_
        parser.check_extension("a sign inside a term", prefix.span, Error.EXPRESSION_EXPECTED)
        return self._apply_sign(prefix, self.factor())

    def _apply_sign(self, sign: Token, operand: Type) -> Type:
        if sign.key == "-":
            self.code.emit(Op.NEGATE, span=self.parser.span_from(sign))
        return check_operands(self.parser, sign, operand)

    def _short_circuit_or(self, span: Span) -> Type:
        """Compile the right side of `or`, to be skipped if the left is true. Return its type."""
        false_jump = self.code.emit_jump(Op.JPC, span)
        self.code.emit(Op.LIT, 0, 1, span, "true")
        end_jump = self.code.emit_jump(Op.JMP, span)
        self.code.patch(false_jump)
        right = self.term()
        self.code.patch(end_jump)
        return right

    def _short_circuit_and(self, span: Span) -> Type:
        """Compile the right side of `and`, to be skipped if the left is false. Return its type."""
        false_jump = self.code.emit_jump(Op.JPC, span)
        right = self.factor()
        end_jump = self.code.emit_jump(Op.JMP, span)
        self.code.patch(false_jump)
        self.code.emit(Op.LIT, 0, 0, span, "false")
        self.code.patch(end_jump)
        return right

    def _operator(self) -> Token:
        is_core = self.parser.token.key in _CORE_OPERATORS
        return self.parser.advance() if is_core else self.parser.advance_extension()

    def _at_operator(self, allow_logical: bool) -> bool:
        """Whether this is an operator. A word such as `mod` may be a variable that is assigned."""
        if self.parser.token.kind is TokenKind.SYMBOL:
            return True
        return self.parser.peek().key != ":=" and (allow_logical or not self.parser.at("and", "or"))

    def _at_smallest_integer(self) -> bool:
        """Whether -2147483648 is next. It is one literal, because 2147483648 is too large."""
        return self.parser.token.key == "-" and self.parser.peek().key == str(MAX_INT + 1)

    # ---- Designators: a variable, an element of an array, or a field of a record

    @rule
    def designator(self, name: Token, symbol: Symbol | None) -> Designator:
        """designator = NAME {"[" expression {"," expression} "]" | "." NAME}

        The caller has accepted the name. There is no symbol if the name had an error.
        """
        parser = self.parser
        if parser.recorder:
            parser.recorder.claim_last_token()
        start = parser.index - 1
        symbol = symbol or Symbol(name.text, SymbolKind.VARIABLE, name.span, type=UNKNOWN)
        place = Designator.for_symbol(symbol, name.span)
        if symbol.by_reference:
            self.code.push_reference(symbol, name.span)
            place = place._replace(offset=0, indirect=True)
        while True:
            if bracket := parser.accept("["):
                place = self._element(place, bracket)
                while parser.accept(","):
                    place = self._element(place, bracket)
                parser.expect_closing(bracket)
            elif self._at_field(place.type):
                place = self._field(place)
            elif isinstance(place.type, Array) and hints.reject_round_index(parser, place.text):
                bracket = parser.skip()
                place = self._element(place, bracket)
                parser.expect_closing(bracket)
            else:
                return place
            place = place._replace(text=parser.text_from(start), span=parser.span_from(name))

    def _element(self, place: Designator, bracket: Token) -> Designator:
        """Compile one index, and leave the element's address on the stack."""
        parser, code, array = self.parser, self.code, place.type
        if not isinstance(array, Array):
            if array is not UNKNOWN:
                hints.report_not_an_array(parser, place, is_first_index=parser.previous is bracket)
            with parser.nested(Error.TOO_DEEP):
                self.expression()
            return place._replace(type=UNKNOWN)
        if not place.indirect:
            place = code.push_address(place)
        first = parser.token
        with parser.nested(Error.TOO_DEEP):
            self.typed_expression(array.index_type, f"an index of {place.text}")
        span = parser.span_from(first)
        code.emit(Op.CHK, array.low, array.high, span, place.text)
        if array.element.size > 1:
            code.emit(Op.LIT, 0, array.element.size, span, "element size")
            code.emit(Op.MULTIPLY, span=span)
        code.emit(Op.ADD, span=span)
        return place._replace(type=array.element)

    def _at_field(self, type_: Type) -> bool:
        """Whether a field is next. Unless it follows a record, a '.' usually ends the program."""
        if self.parser.token.key != ".":
            return False
        period, after = self.parser.token, self.parser.peek()
        if isinstance(type_, Record):
            return is_name(after) or (after.key != "" and after.span.line == period.span.line)
        return is_name(after) and is_adjacent(period, after)

    def _field(self, place: Designator) -> Designator:
        """Read "." NAME. It needs no code, because a field's offset is a constant."""
        parser, record = self.parser, place.type
        parser.advance()
        if not parser.at_name():
            parser.fail_expected("a field's name after '.'", Error.NAME_EXPECTED)
        elif (name := parser.advance()).key == PLACEHOLDER or record is UNKNOWN:
            pass  # the error has been reported
        elif not isinstance(record, Record):
            message = f"{place.text} is {describe(record)}, so it has no fields"
            parser.error(name.span, Error.TYPE, message, where_declared(place.symbol))
        elif field := self._find_field(record, name):
            return place._replace(type=field.type, offset=place.offset + field.offset)
        else:
            known = [field.name for field in record.fields[:20]]
            hint = hints.suggest_name(name, known) or f"its fields are {', '.join(known)}"
            parser.error(name.span, Error.UNDECLARED, f"{place.text} has no field {name}", hint)
        return place._replace(type=UNKNOWN)

    def _find_field(self, record: Record, name: Token) -> Field | None:
        if id(record) not in self._field_tables:
            table = {field.name.lower(): field for field in reversed(record.fields)}
            self._field_tables[id(record)] = record, table | {f.name: f for f in record.fields}
        _, fields = self._field_tables[id(record)]
        return fields.get(name.text) or fields.get(name.key)

    # ---- Calls

    def call(self, name: Token, routine: Symbol) -> Type:
        """Compile a call whose name has been accepted. Return the type of its result.

        The caller pushes room for the result, and then the arguments. Afterwards, it copies back
        those that were passed by value-result, and drops the arguments.
        """
        signature = signature_of(routine.body)
        if signature.result:
            self.code.emit(Op.INT, 0, signature.result.size, name.span, f"result of {routine.name}")
        copies = self.arguments(name, routine)
        span = self.parser.span_from(name)
        self.code.emit_call(routine, span)
        self.parser.usage.record_call(routine)
        for copy in copies:
            self._copy_back(*copy)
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
                        self.expression()
                    elif copy := self._argument(callee, parameters[count]):
                        copies.append(copy)
                    count += 1
            parser.expect_closing(bracket)
        if callee and count != len(parameters) and parser.error_count == errors:
            hints.report_wrong_count(parser, name, callee, count)
        return copies

    def _argument(self, routine: Symbol, parameter: Symbol) -> _CopyBack | None:
        parser = self.parser
        role, first, errors = f"the argument for {parameter.name}", parser.token, parser.error_count
        if (parameter.by_reference or self.by_value_result) and parser.at_variable_before(",", ")"):
            return self._variable_argument(routine, parameter, role)
        self.typed_expression(parameter.type, role)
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
        place = self.designator(name, resolve(parser, name))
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

    def _copy_back(self, parameter: Symbol, place: Designator, address: Designator | None) -> None:
        if address:
            self.code.load_temporary(address)
            self.code.free_temporary(address)
        else:
            place = self.code.prepare_store(place)
        depth = -parameter.address if place.indirect else -parameter.address - 1
        self.code.emit(Op.LDT, 0, depth, place.span, parameter.name)
        self.code.emit(Op.LDM, 0, parameter.size, place.span, f"copy {parameter.name} back")
        self.code.store(place)
