"""Random PL/0 programs that read nothing, write much, and always halt without a fault.

Calls spend a global `fuel`, loops count in variables that nothing else assigns, every variable is
set before it is read, and every stored integer is brought back below LIMIT.

A program is first a tree, so that a test can evaluate it without the compiler.

    type        "integer", "boolean", Array or Record
    place       ("name", NAME), ("index", place, e), ("field", place, NAME)
    expression  a place, ("literal", VALUE), ("call", NAME, arguments), (PREFIX, e), (INFIX, e, e)
    statement   (":=", place, e), ("/=", place, e), ("call", NAME, arguments), ("write", [e]),
                ("begin", [s]), ("if", e, s, s or None), ("while", e, s), ("repeat", [s], e),
                ("for", NAME, e, "to" or "downto", e, s), ("break",), ("exit",), ("return", e)
"""

from typing import NamedTuple

LIMIT = 1000
FUEL = 25
NAMES = ("a", "b", "c", "u", "v", "x", "y", "z")
COUNTERS = ("i", "j", "k")
COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
SCALARS = ("integer", "boolean")


class Array(NamedTuple):
    low: int | bool
    high: int | bool
    element: object


class Record(NamedTuple):
    fields: tuple  # of (name, type)


class Parameter(NamedTuple):
    name: str
    type: object
    by_reference: bool


class Routine(NamedTuple):
    """A procedure, a function or the program."""

    name: str
    parameters: list
    result: object
    constants: dict
    variables: dict
    routines: list
    body: list


def core_program(rng):
    """The source of a program that --strict accepts."""
    return source(core_tree(rng))


def typed_program(rng):
    """The source of a program that mixes the extensions."""
    return source(typed_tree(rng))


def core_tree(rng):
    return _Core(rng).program()


def typed_tree(rng):
    return _Typed(rng).program()


def _literal(value):
    return ("literal", value)


def _name(name):
    return ("name", name)


def _count(name, sign):
    return (":=", _name(name), (sign, _name(name), _literal(1)))


class _Core:
    def __init__(self, rng):
        self.rng = rng
        self.constants = {}
        self.variables = {}  # those in scope, with their types
        self.callable = []
        self.routine = None
        self.counters = []  # of the open loops
        self.routines_made = 0

    def program(self):
        main = Routine("", [], None, {}, {"fuel": "integer"}, [], [])
        self.block(main, 0)
        main.body.insert(0, (":=", _name("fuel"), _literal(FUEL)))
        return main

    def block(self, routine, level):
        rng, outer = self.rng, (self.constants, self.variables, self.callable)
        parameters = {parameter.name: parameter.type for parameter in routine.parameters}
        free = [name for name in NAMES if name not in parameters]
        own = {name: self.type() for name in rng.sample(free, rng.randint(0 if level else 2, 3))}
        if level == 0:
            own["n"] = "integer"
        routine.constants.update({name: rng.randint(1, 99) for name in "mw" if rng.random() < 0.4})
        self.constants = self.constants | routine.constants
        self.variables = self.variables | parameters | own
        for _ in range(rng.randint(1, 3) if level == 0 else rng.randint(0, max(3 - level, 0))):
            inner = self.heading()
            routine.routines.append(inner)
            self.callable = [*self.callable, inner]
            self.block(inner, level + 1)
        self.routine = routine
        routine.variables.update(own)
        for name, of in [*own.items(), *([(routine.name, routine.result)] * bool(routine.result))]:
            routine.body.extend(self.initialise(_name(name), of))
        work = self.statements(rng.randint(2, 4), 0)
        for inner in routine.routines:
            work.insert(rng.randint(0, len(work)), self.call(inner))
        if level:
            has_fuel = (">", _name("fuel"), _literal(0))
            routine.body.append(("if", has_fuel, ("begin", [_count("fuel", "-"), *work]), None))
        else:
            routine.body.extend(work)
            routine.body.extend(("write", [p]) for n in own for p, _ in _leaves(_name(n), own[n]))
        self.constants, self.variables, self.callable = outer

    def type(self):
        return "integer"

    def heading(self):
        self.routines_made += 1
        return Routine(f"p{self.routines_made}", [], None, {}, {}, [], [])

    def initialise(self, place, of):
        return [(":=", leaf, self.literal(scalar)) for leaf, scalar in _leaves(place, of)]

    def literal(self, of):
        return _literal(self.rng.randint(0, 20) if of == "integer" else self.rng.random() < 0.5)

    # ---- Statements

    def statements(self, count, depth):
        return [each for _ in range(count) for each in self.statement(depth)]

    def body(self, depth):
        inner = self.statements(self.rng.randint(1, 2), depth + 1)
        return inner[0] if len(inner) == 1 and inner[0][0] != "if" else ("begin", inner)

    def statement(self, depth):
        """One statement, with those that keep it safe."""
        simple = [self.assignment, self.assignment, self.write, self.some_call]
        if depth < 2 and self.rng.random() < 0.4:
            return self.rng.choice([self.choice, self.loop])(depth)
        return self.rng.choice(simple)()

    def assignment(self):
        place = _name(self.rng.choice(list(self.variables)))
        value, bound = self.integer(2)
        whole = ("*", ("/", place, _literal(LIMIT)), _literal(LIMIT))
        return [(":=", place, value), *[(":=", place, ("-", place, whole))] * (bound > LIMIT)]

    def write(self):
        return [("write", [self.integer(2)[0]])]

    def some_call(self):
        return [self.call(self.rng.choice(self.callable))]

    def call(self, routine):
        return ("call", routine.name, [])

    def choice(self, depth):
        return [("if", self.condition(1), self.body(depth), None)]

    def loop(self, depth):
        counter, body = self.counted(depth)
        test = ("<", _name(counter), _literal(self.rng.randint(0, 4)))
        return [
            (":=", _name(counter), _literal(0)),
            ("while", test, ("begin", [_count(counter, "+"), *body])),
        ]

    def counted(self, depth):
        """A counter, and statements that may read it."""
        counter = COUNTERS[len(self.counters)]
        self.routine.variables[counter] = "integer"
        self.counters.append(counter)
        body = self.statements(self.rng.randint(1, 2), depth + 1)
        return self.counters.pop(), body

    # ---- Expressions

    def condition(self, depth):
        if self.rng.random() < 0.2:
            return ("odd", self.integer(depth)[0])
        return (self.rng.choice(COMPARISONS), self.integer(depth)[0], self.integer(depth)[0])

    def integer(self, depth):
        """An expression, and a bound on its size."""
        rng = self.rng
        if depth <= 0 or rng.random() < 0.25:
            return self.operand(depth), LIMIT
        (left, left_bound), (right, right_bound) = self.integer(depth - 1), self.integer(depth - 1)
        sign = rng.choice(["+", "-", "*", "/", "negate"])
        if sign == "negate":
            return (sign, left), left_bound
        if sign == "*" and left_bound * right_bound <= LIMIT**2:
            return (sign, left, right), left_bound * right_bound
        if sign in "*/":
            divisor = _literal(rng.randint(1, 9))
            return ("/", left, rng.choice([divisor, ("negate", divisor)])), left_bound
        return (sign, left, right), left_bound + right_bound

    def operand(self, depth):
        if self.rng.random() < 0.25:
            return self.literal("integer")
        return _name(self.rng.choice([*self.variables, *self.constants, *self.counters]))


class _Typed(_Core):
    def __init__(self, rng):
        super().__init__(rng)
        self.has_references = rng.random() < 0.4
        self.types = list(SCALARS)
        for _ in range(3):
            small = [of for of in self.types if len(list(_leaves((), of))) <= 3]
            if rng.random() < 0.4:
                self.types.append(Record(tuple((name, rng.choice(small)) for name in "fg")))
            else:
                low = rng.randint(-2, 2)
                bounds = rng.choice([(low, low + rng.randint(0, 2))] * 3 + [(False, True)])
                self.types.append(Array(*bounds, rng.choice(small)))

    def type(self):
        return self.rng.choice(["integer", *self.types])

    def heading(self):
        rng, routine = self.rng, super().heading()
        for name in rng.sample(NAMES, rng.randint(0, 3)):
            by_reference = self.has_references and rng.random() < 0.5
            routine.parameters.append(Parameter(name, self.type(), by_reference))
        return routine._replace(result=self.type()) if rng.random() < 0.5 else routine

    def program(self):
        # Nothing hides these globals, so a place of each type is always in scope.
        self.variables = spares = {f"g{number}": of for number, of in enumerate(self.types)}
        main = super().program()
        for name, of in spares.items():
            main.variables[name] = of
            main.body[:0] = self.initialise(_name(name), of)
            main.body.append(("write", [leaf for leaf, _ in _leaves(_name(name), of)]))
        return main

    # ---- Statements

    def statement(self, depth):
        rng, result = self.rng, self.routine.result
        ways_out = [("break",)] * 2 * bool(self.counters) + [("exit",)] * bool(self.routine.name)
        if result and rng.random() < 0.3:
            value = self.stored(result, 1)
            if rng.random() < 0.7:
                return [(":=", _name(self.routine.name), value)]
            ways_out = [("return", value)]
        if ways_out and rng.random() < 0.2:
            return [("if", self.condition(1), rng.choice(ways_out), None)]
        return super().statement(depth)

    def assignment(self):
        of = self.type()
        place = self.place(of, 1)
        if of == "integer" and self.rng.random() < 0.2:
            return [(self.rng.choice(["/=", "%="]), place, _literal(self.rng.randint(2, 9)))]
        return [(":=", place, self.stored(of, 2))]

    def write(self):
        count = self.rng.randint(1, 3)
        return [("write", [self.value(self.rng.choice(SCALARS), 2) for _ in range(count)])]

    def call(self, routine, depth=1):
        arguments = [
            self.place(of, depth)
            if by_reference or self.rng.random() < 0.5
            else self.stored(of, depth)
            for _, of, by_reference in routine.parameters
        ]
        return ("call", routine.name, arguments)

    def choice(self, depth):
        otherwise = self.rng.choice([None, self.body(depth), *self.choice_chain(depth)])
        return [("if", self.condition(2), self.body(depth), otherwise)]

    def choice_chain(self, depth):
        return self.choice(depth + 1) if depth == 0 else []

    def loop(self, depth):
        rng, kind = self.rng, self.rng.choice(["while", "repeat", "for", "for"])
        if kind == "while":
            return super().loop(depth)
        counter, body = self.counted(depth)
        if kind == "repeat":
            done = ("or", (">", _name(counter), _literal(rng.randint(0, 3))), self.condition(1))
            loop = ("repeat", [_count(counter, "+"), *body], done)
            return [(":=", _name(counter), _literal(0)), loop]
        first, last = (
            rng.choice([_literal(rng.randint(0, 3)), ("mod", self.integer(1)[0], _literal(3))])
            for _ in range(2)
        )
        return [("for", counter, first, rng.choice(["to", "downto"]), last, ("begin", body))]

    # ---- Expressions

    def value(self, of, depth):
        if of == "integer":
            return self.integer(depth)[0]
        return self.condition(depth) if of == "boolean" else self.source_of(of, depth)

    def stored(self, of, depth):
        """An integer is never a lone variable, since a copy back must not change a counter."""
        value = self.value(of, depth)
        return ("mod", value, _literal(LIMIT)) if of == "integer" else value

    def source_of(self, of, depth):
        functions = [routine for routine in self.callable if _same(routine.result, of)]
        if functions and depth > 0 and self.rng.random() < 0.4:
            return self.call(self.rng.choice(functions), depth - 1)
        return self.place(of, depth)

    def place(self, of, depth):
        paths = [
            (name, path) for name, whole in self.variables.items() for path in _paths(whole, of)
        ]
        name, path = self.rng.choice(paths)
        place = _name(name)
        for step in path:
            is_field = isinstance(step, str)
            place = ("field", place, step) if is_field else ("index", place, self.at(step, depth))
        return place

    def at(self, array, depth):
        if depth <= 0:
            return _literal(type(array.low)(self.rng.randint(array.low, array.high)))
        if isinstance(array.low, bool):
            return self.condition(depth - 1)
        count = _literal(array.high - array.low + 1)
        offset = ("mod", ("+", ("mod", self.operand(depth - 1), count), count), count)
        return ("+", _literal(array.low), offset)

    def condition(self, depth):
        rng = self.rng
        kind = rng.choice(["plain", "and", "or", "not", "compare", "core", "core"][: 1 + 6 * depth])
        if kind == "plain":
            return rng.choice([self.literal("boolean"), *[self.source_of("boolean", depth)] * 3])
        if kind == "core":
            return super().condition(depth)
        if kind == "not":
            return (kind, self.condition(depth - 1))
        sign = rng.choice(COMPARISONS) if kind == "compare" else kind
        return (sign, self.condition(depth - 1), self.condition(depth - 1))

    def operand(self, depth):
        others = [*self.constants, *self.counters]
        if self.rng.random() < 0.3:
            return self.rng.choice([self.literal("integer"), *map(_name, others)])
        return self.source_of("integer", depth)


def _leaves(place, of):
    """Each scalar inside a place, with its type."""
    if isinstance(of, Array):
        for index in range(of.low, of.high + 1):
            yield from _leaves(("index", place, _literal(type(of.low)(index))), of.element)
    elif isinstance(of, Record):
        for name, field in of.fields:
            yield from _leaves(("field", place, name), field)
    else:
        yield place, of


def _same(one, other):
    return one == other and repr(one) == repr(other)  # since False == 0


def _paths(whole, wanted):
    """The ways down to a part of type `wanted`: each step is an Array or a field's name."""
    if _same(whole, wanted):
        yield ()
    elif isinstance(whole, Array):
        yield from ((whole, *path) for path in _paths(whole.element, wanted))
    elif isinstance(whole, Record):
        yield from ((name, *path) for name, of in whole.fields for path in _paths(of, wanted))


# ---- From a tree to source

_PRECEDENCE = {
    **dict.fromkeys([*COMPARISONS, "odd"], 0),
    **dict.fromkeys(["+", "-", "or", "negate"], 1),
    **dict.fromkeys(["*", "/", "mod", "and"], 2),
}


def source(program):
    return "\n".join(_block(program)) + ".\n"


def _indented(lines):
    return [f"  {line}" for line in lines]


def _ended(lines):
    return [*lines[:-1], f"{lines[-1]};"]


def _block(routine):
    lines = []
    if routine.constants:
        lines.append(f"const {', '.join(f'{n} = {v}' for n, v in routine.constants.items())};")
    if plain := [name for name, of in routine.variables.items() if of == "integer"]:
        lines.append(f"var {', '.join(plain)};")
    lines += [f"var {n}: {_type(of)};" for n, of in routine.variables.items() if n not in plain]
    for inner in routine.routines:
        lines += [_heading(inner), *_indented(_ended(_block(inner)))]
    return lines + _statement(("begin", routine.body))


def _heading(routine):
    listed = "; ".join(
        f"{'var ' * by_reference}{name}: {_type(of)}"
        for name, of, by_reference in routine.parameters
    )
    heading = f"{routine.name}({listed})" if listed else routine.name
    if routine.result:
        return f"function {heading}: {_type(routine.result)};"
    return f"procedure {heading};"


def _type(of):
    if isinstance(of, Array):
        return f"array [{of.low}..{of.high}] of ".lower() + _type(of.element)
    if isinstance(of, Record):
        return f"record {'; '.join(f'{name}: {_type(field)}' for name, field in of.fields)} end"
    return of


def _sequence(statements):
    parts = [_statement(each) for each in statements]
    return _indented([line for part in parts[:-1] for line in _ended(part)] + parts[-1])


def _under(head, statement):
    lines = _statement(statement)
    return [head, *(lines if statement[0] == "begin" else _indented(lines))]


def _statement(statement):
    match statement:
        case ("begin", statements):
            return ["begin", *_sequence(statements), "end"]
        case ("if", test, then, otherwise):
            lines = _under(f"if {_expression(test)} then", then)
            return lines + _under("else", otherwise) if otherwise else lines
        case ("while", test, body):
            return _under(f"while {_expression(test)} do", body)
        case ("repeat", statements, test):
            return ["repeat", *_sequence(statements), f"until {_expression(test)}"]
        case ("for", counter, first, direction, last, body):
            bounds = f"{_expression(first)} {direction} {_expression(last)}"
            return _under(f"for {counter} := {bounds} do", body)
        case ("write", values):
            return [f"write({', '.join(map(_expression, values))})"]
        case ("call", _, _):
            return [f"call {_expression(statement)}"]
        case ("return", value):
            return [f"return {_expression(value)}"]
        case (sign, place, value):
            return [f"{_expression(place)} {sign} {_expression(value)}"]
    return [statement[0]]


def _expression(tree, at_least=0):
    """With only the brackets that precedence needs."""
    precedence = _PRECEDENCE.get(tree[0], 3)
    match tree:
        case ("literal", value):
            text = str(value).lower()
        case ("name", name):
            text = name
        case ("index", place, index):
            text = f"{_expression(place)}[{_expression(index)}]"
        case ("field", place, name):
            text = f"{_expression(place)}.{name}"
        case ("call", name, arguments):
            text = f"{name}({', '.join(map(_expression, arguments))})" if arguments else name
        case ("negate", operand):
            text = f"-{_expression(operand, 2)}"
        case (prefix, operand):
            text = f"{prefix} {_expression(operand, 1 if prefix == 'odd' else 3)}"
        case (sign, left, right):
            text = f"{_expression(left, precedence or 1)} {sign} "
            text += _expression(right, precedence + 1)
    return text if precedence >= at_least else f"({text})"
