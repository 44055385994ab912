"""Evaluates a generated program's tree. It shares nothing with the compiler or the machine."""

import operator
from contextlib import suppress
from copy import deepcopy

from tests.generators.pl0 import Array, Record, Routine


def _quotient(left, right):
    return int(left / right)


OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    **dict.fromkeys(["mod", "%"], lambda left, right: left - right * _quotient(left, right)),
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": operator.and_,
    "or": operator.or_,
    "negate": operator.neg,
    "not": operator.not_,
    "odd": lambda value: value % 2 == 1,
}


class Break(Exception):
    pass


class Exit(Exception):
    pass


class Box:
    """Holds a scalar, or a dict of boxes."""

    def __init__(self, type_=None, value=None):
        self.value = value
        if isinstance(type_, Array):
            self.value = {index: Box(type_.element) for index in range(type_.low, type_.high + 1)}
        elif isinstance(type_, Record):
            self.value = {name: Box(field) for name, field in type_.fields}

    def put(self, value):
        """Store part by part, so that references to the parts stay valid."""
        if isinstance(value, dict):
            for key, part in value.items():
                self.value[key].put(part.value)
        else:
            self.value = value


def _has_references(routine):
    has_one = any(parameter.by_reference for parameter in routine.parameters)
    return has_one or any(map(_has_references, routine.routines))


def evaluate(program: Routine, short_circuit=True, params=None):
    """Return what the program writes."""
    copies_back = params == "value-result" if params else not _has_references(program)
    evaluator = Evaluator(short_circuit, copies_back)
    evaluator.activate(program, {})
    return "".join(evaluator.lines)


class Evaluator:
    """`names` maps a variable or a result to its box, and "NAME()" to a routine and its names."""

    def __init__(self, short_circuit, copies_back):
        self.short_circuit = short_circuit
        self.copies_back = copies_back
        self.lines = []

    def activate(self, routine, names):
        names |= {name: Box(value=value) for name, value in routine.constants.items()}
        names |= {name: Box(of) for name, of in routine.variables.items()}
        names |= {f"{inner.name}()": (inner, names) for inner in routine.routines}
        with suppress(Exit):
            self.run(("begin", routine.body), names)

    def call(self, name, arguments, names):
        routine, home = names[f"{name}()"]
        result, copies = Box(routine.result), []
        inside = home | {name: result, "return": result}
        for parameter, argument in zip(routine.parameters, arguments, strict=True):
            is_place = argument[0] in ("name", "index", "field")
            given = self.box(argument, names) if is_place else Box(value=self.get(argument, names))
            inside[parameter.name] = given if parameter.by_reference else deepcopy(given)
            if self.copies_back and not parameter.by_reference:
                copies.append((given, inside[parameter.name]))
        self.activate(routine, inside)
        for given, own in copies:
            given.put(own.value)
        return result.value

    def box(self, place, names):
        match place:
            case ("index", whole, index):
                return self.box(whole, names).value[self.get(index, names)]
            case ("field", whole, name):
                return self.box(whole, names).value[name]
        return names[place[1]]

    def get(self, expression, names):
        match expression:
            case ("literal", value):
                return value
            case ("name" | "index" | "field", *_):
                return deepcopy(self.box(expression, names).value)
            case ("call", name, arguments):
                return self.call(name, arguments, names)
            case ("and", left, right) if self.short_circuit:
                return self.get(left, names) and self.get(right, names)
            case ("or", left, right) if self.short_circuit:
                return self.get(left, names) or self.get(right, names)
        return OPERATORS[expression[0]](*(self.get(each, names) for each in expression[1:]))

    def run(self, statement, names):
        match statement:
            case ("begin", statements):
                for each in statements:
                    self.run(each, names)
            case ("if", test, then, otherwise):
                self.run(then if self.get(test, names) else otherwise or ("begin", []), names)
            case ("while" | "repeat" | "for", *_):
                with suppress(Break):
                    self.loop(statement, names)
            case ("break",):
                raise Break
            case ("exit",):
                raise Exit
            case ("return", value):
                names["return"].put(self.get(value, names))
                raise Exit
            case ("call", name, arguments):
                self.call(name, arguments, names)
            case ("write", values):
                self.write(values, names)
            case (":=", place, value):
                self.box(place, names).put(self.get(value, names))
            case (sign, place, value):
                box = self.box(place, names)
                box.put(OPERATORS[sign[0]](box.value, self.get(value, names)))

    def write(self, values, names):
        """A function in the list may write lines of its own, in the middle of this one."""
        for value in values:
            text = str(self.get(value, names)).lower()
            self.lines.append(f" {text}" if self.lines and self.lines[-1] != "\n" else text)
        self.lines.append("\n")

    def loop(self, statement, names):
        match statement:
            case ("while", test, body):
                while self.get(test, names):
                    self.run(body, names)
            case ("repeat", statements, test):
                self.run(("begin", statements), names)
                while not self.get(test, names):
                    self.run(("begin", statements), names)
            case ("for", counter, first, direction, last, body):
                step = 1 if direction == "to" else -1
                for value in range(self.get(first, names), self.get(last, names) + step, step):
                    names[counter].put(value)
                    self.run(body, names)
