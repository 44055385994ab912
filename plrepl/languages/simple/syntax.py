"""The parsed form of a Simple program, which the compiler and the interpreter both work from."""

from enum import Enum, auto
from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.datatypes import Array, Scalar, Type, array_of
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.instructions import Op, Word

NUMBER = Scalar("number")
OPERATIONS = {
    "+": Op.ADD, "-": Op.SUBTRACT, "*": Op.MULTIPLY, "/": Op.DIVIDE,
    "%": Op.REMAINDER, "^": Op.POWER,
}  # fmt: skip
RELATIONS = ("==", "!=", "<", "<=", ">", ">=")


class TermKind(Enum):
    NUMBER = auto()
    TEXT = auto()  # a string in quotes
    VARIABLE = auto()
    STRING = auto()  # a string variable, such as a$
    ELEMENT = auto()  # a(3), whose location is known at compile time
    SUBSCRIPT = auto()  # the a of a(i): an operator whose operand is the index
    OPERATOR = auto()
    NEGATION = auto()  # -x is 0 - x, with a minus of higher precedence
    LEFT_BRACKET = auto()
    RIGHT_BRACKET = auto()


NAME_KINDS = (TermKind.VARIABLE, TermKind.STRING, TermKind.ELEMENT, TermKind.SUBSCRIPT)
CONSTANT_KINDS = (TermKind.NUMBER, TermKind.TEXT)


class Term(NamedTuple):
    """One operand, operator or bracket of an expression."""

    kind: TermKind
    text: str  # a name or an operator, or a constant as the symbol table spells it
    span: Span
    value: Word = 0  # a number's value, or an element's index

    def __str__(self) -> str:
        suffixes = {TermKind.ELEMENT: f"({self.value})", TermKind.SUBSCRIPT: "()"}
        return self.text + suffixes.get(self.kind, "")

    @property
    def words(self) -> tuple[Word, ...]:
        """The words that a constant has in memory."""
        return tuple(strings.pack(self.text[1:-1])) if self.kind is TermKind.TEXT else (self.value,)


# An expression, in infix or postfix order. The place that is assigned to is an expression too.
Terms = tuple[Term, ...]


def number_term(value: Word, span: Span) -> Term:
    return Term(TermKind.NUMBER, str(value), span, value)


def constant_value(terms: Terms) -> Word | None:
    """Return the value of an expression that is just a number, and None for any other."""
    return terms[0].value if len(terms) == 1 and terms[0].kind is TermKind.NUMBER else None


def is_string(terms: Terms) -> bool:
    return terms[0].kind in (TermKind.TEXT, TermKind.STRING)


def bound_of(type_: Type) -> int:
    """Return the number in the `dim` that declared an array or a string of this type."""
    if isinstance(type_, Array):
        return type_.high
    return type_.max_length if isinstance(type_, Scalar) else 0


class JumpTarget(NamedTuple):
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
    target: JumpTarget


class If(NamedTuple):
    left: Terms
    relation: str
    right: Terms
    target: JumpTarget


class Gosub(NamedTuple):
    target: JumpTarget


class Dim(NamedTuple):
    name: Term
    bound: int  # an array's last index, or a string's maximum length

    @property
    def type(self) -> Type:
        if self.name.kind is not TermKind.STRING:
            return array_of(0, self.bound, NUMBER)
        # At least two words, because the inspector takes a single word for a number.
        return Scalar(f"string of {self.bound}", max(strings.words_for(self.bound), 2), self.bound)


class For(NamedTuple):
    counter: Term
    first: Terms
    last: Terms
    step: Terms


class Next(NamedTuple):
    counter: Term | None


class Keyword(Enum):
    """The statements that are just a keyword."""

    END = "end"
    RETURN = "return"
    NEWLINE = "newline"


Statement = Input | Print | Let | Goto | If | Gosub | Dim | For | Next | Keyword


class Line(NamedTuple):
    number: int | None  # None for a statement that is typed to run at once
    span: Span  # of the statement, without the number
    statements: tuple[Statement, ...]  # none for `rem`, and two for `input a, b`
    symbols: tuple[Term, ...]  # the variables and constants that it uses, left to right

    @property
    def statement(self) -> Statement | None:
        """The first statement. Only `input`, `print` and `dim` can make more than one."""
        return self.statements[0] if self.statements else None

    @property
    def target(self) -> JumpTarget | None:
        return self.statement.target if isinstance(self.statement, Goto | If | Gosub) else None

    @property
    def can_fall_through(self) -> bool:
        is_goto = isinstance(self.statement, Goto)
        return not is_goto and self.statement not in (Keyword.END, Keyword.RETURN)
