"""A Simple program as the parser leaves it, for the compiler and the interpreter alike."""

from enum import Enum, auto
from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.datatypes import Array, Scalar, Type, array_of
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.instructions import Op, Word

NUMBER = Scalar("number")
_STRING_OF = "string of "  # a string's type is named by this and its greatest length
OPERATIONS = {
    "+": Op.ADD, "-": Op.SUBTRACT, "*": Op.MULTIPLY, "/": Op.DIVIDE,
    "%": Op.REMAINDER, "^": Op.POWER,
}  # fmt: skip
RELATIONS = ("==", "!=", "<", "<=", ">", ">=")


class Part(Enum):
    NUMBER = auto()
    TEXT = auto()  # in quotes
    VARIABLE = auto()
    STRING = auto()  # a$
    ELEMENT = auto()  # a(3), whose place is known before the run
    SUBSCRIPT = auto()  # the a of a(i): an operator that takes the index
    OPERATOR = auto()
    NEGATION = auto()  # -x is 0 - x, with a minus that binds tighter
    OPEN = auto()
    CLOSE = auto()


NAMES = (Part.VARIABLE, Part.STRING, Part.ELEMENT, Part.SUBSCRIPT)
CONSTANTS = (Part.NUMBER, Part.TEXT)


class Term(NamedTuple):
    part: Part
    text: str  # a name or a sign, or a constant as the symbol table spells it
    span: Span
    value: Word = 0  # of a number; of an element, its index

    def __str__(self) -> str:
        suffix = {Part.ELEMENT: f"({self.value})", Part.SUBSCRIPT: "()"}
        return self.text + suffix.get(self.part, "")

    @property
    def words(self) -> tuple[Word, ...]:
        """What a constant puts in memory."""
        return tuple(strings.pack(self.text[1:-1])) if self.part is Part.TEXT else (self.value,)


# An expression, in infix or postfix order. What is assigned to is an expression too.
Terms = tuple[Term, ...]


def number(value: Word, span: Span) -> Term:
    return Term(Part.NUMBER, str(value), span, value)


def constant_in(terms: Terms) -> Word | None:
    """The value of an expression that is just a number."""
    return terms[0].value if len(terms) == 1 and terms[0].part is Part.NUMBER else None


def is_string(terms: Terms) -> bool:
    return terms[0].part in (Part.TEXT, Part.STRING)


class Target(NamedTuple):
    """The line that a statement goes to."""

    line: int
    span: Span


class Input(NamedTuple):
    place: Terms


class Print(NamedTuple):
    value: Terms


class Let(NamedTuple):
    place: Terms
    value: Terms


class Goto(NamedTuple):
    target: Target


class If(NamedTuple):
    left: Terms
    relation: str
    right: Terms
    target: Target


class Gosub(NamedTuple):
    target: Target


class Dim(NamedTuple):
    name: Term
    bound: int  # an array's last index, or a string's greatest length

    @property
    def type(self) -> Type:
        if self.name.part is not Part.STRING:
            return array_of(0, self.bound, NUMBER)
        # Never a single word, which would pass for a number.
        return Scalar(f"{_STRING_OF}{self.bound}", max(strings.words_for(self.bound), 2))


class For(NamedTuple):
    counter: Term
    first: Terms
    last: Terms
    step: Terms


class Next(NamedTuple):
    counter: Term | None


class Bare(Enum):
    """The statements that are just a keyword."""

    END = "end"
    RETURN = "return"
    NEWLINE = "newline"


Action = Input | Print | Let | Goto | If | Gosub | Dim | For | Next | Bare


class Line(NamedTuple):
    number: int | None  # None in a statement typed to run at once
    span: Span  # of the statement, without the number
    actions: tuple[Action, ...]  # none for `rem`, and two for `input a, b`
    symbols: tuple[Term, ...]  # the variables and constants that it uses, left to right


def bound_of(of: Type) -> int:
    """The number in the `dim` that made this type."""
    return of.high if isinstance(of, Array) else int(str(of).removeprefix(_STRING_OF))
