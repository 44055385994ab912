"""Reads Simple a line at a time. After a mistake it goes on at the next line."""

from collections.abc import Callable, Iterator

from plrepl.common.source import Source
from plrepl.common.text import nearest
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.simple.expressions import ExpressionParser, Mistake
from plrepl.languages.simple.syntax import (
    RELATIONS,
    Action,
    Bare,
    Dim,
    For,
    Gosub,
    Goto,
    If,
    Input,
    Let,
    Line,
    Next,
    Part,
    Print,
    Target,
    Term,
    constant_in,
    is_string,
    number,
)
from plrepl.lexers.simple import EXTENSIONS, STATEMENTS, SimpleLexer
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.instructions import Dialect

_LONGEST_LINE_NUMBER = 9
_MISSPELT_RELATIONS = {"=": "==", "<>": "!=", "=<": "<=", "=>": ">="}


def tokens_of(source: Source) -> list[Token]:
    return list(stream_of(source))


def stream_of(source: Source) -> Iterator[Token]:
    return iter_tokens(SimpleLexer(), source, ignore_case=True, newlines=True)


class Parser(ExpressionParser):
    def __init__(self, cursor: Cursor, dialect: Dialect, *, numbered: bool = True) -> None:
        super().__init__(cursor, dialect)
        self.numbered = numbered
        # The keywords of the statements that could not be read, so as to blame nothing else.
        self.spoilt: set[str] = set()

    def lines(self) -> Iterator[Line]:
        cursor = self.cursor
        while not cursor.at_end:
            if cursor.at("\n"):
                cursor.skip()
            else:
                yield self.line()

    @rule
    def line(self) -> Line:
        """line = NUMBER statement"""
        cursor, label, self.symbols = self.cursor, None, []
        first = cursor.token
        try:
            if self.numbered:
                label = self.line_number("every line starts with one, as in 10 print x").line
                first = cursor.token
            actions = self.statement()
            if not (cursor.at_end or cursor.at("\n")):
                raise self.expected("the end of the line")
        except Mistake:
            self.spoilt.add(first.key)
            cursor.skip_to("\n")
            return Line(label, first.span, (), ())
        return Line(label, cursor.span_from(first), actions, tuple(self.symbols))

    def line_number(self, hint: str = "") -> Target:
        token = self.cursor.token
        if not token.text.isdecimal():
            raise self.expected("a line number", hint)
        if len(token.text) > _LONGEST_LINE_NUMBER:
            raise self.expected(f"a line number of at most {_LONGEST_LINE_NUMBER} digits")
        return Target(int(self.cursor.advance().text), token.span)

    @rule
    def statement(self) -> tuple[Action, ...]:
        """statement = "rem" TEXT | input | let | print | goto | if | "end" | ..."""
        if self.cursor.token.key not in STATEMENTS:
            raise self.no_statement()
        match self.cursor.token.key:
            case "input":
                return self.input()
            case "print":
                return self.print()
            case "dim":
                return self.dim()
            case "let":
                return (self.let(),)
            case "if":
                return (self.if_(),)
            case "for":
                return (self.for_(),)
        match key := self.keyword():
            case "rem":
                return ()
            case "next":
                return (Next(self.counter() if self.cursor.token.kind is TokenKind.NAME else None),)
            case "goto":
                return (Goto(self.line_number()),)
            case "gosub":
                return (Gosub(self.line_number()),)
        return (Bare(key),)

    def keyword(self) -> str:
        """Accept the word that starts a statement."""
        keyword = self.require(self.cursor.token.key)
        if keyword.key in EXTENSIONS:
            self.extension(keyword.span, str(keyword))
        return keyword.key

    def several(self, item: Callable[[], Action]) -> tuple[Action, ...]:
        actions = [item()]
        while comma := self.cursor.accept(","):
            self.extension(comma.span, "a list")
            actions.append(item())
        return tuple(actions)

    @rule
    def input(self) -> tuple[Action, ...]:
        """input = "input" place {"," place}"""
        self.keyword()
        return self.several(lambda: Input(self.place()))

    @rule
    def print(self) -> tuple[Action, ...]:
        """print = "print" value {"," value}"""
        self.keyword()
        return self.several(lambda: Print(self.value()))

    @rule
    def let(self) -> Let:
        """let = "let" place "=" value"""
        self.keyword()
        place = self.place()
        self.require("=")
        if is_string(place) and not self.at_string():
            raise self.expected("a string", f'as in let {place[0].text} = "text"')
        return Let(place, self.value() if is_string(place) else self.terms())

    @rule
    def if_(self) -> If:
        """if = "if" expression RELATION expression "goto" NUMBER"""
        self.keyword()
        left = self.terms()
        if not self.cursor.at(*RELATIONS):
            meant = _MISSPELT_RELATIONS.get(self.cursor.token.key)
            hint = f"write {meant}" if meant else "one of " + " ".join(RELATIONS)
            raise self.expected("a comparison", hint)
        relation, right = self.cursor.advance().key, self.terms()
        if (word := self.word()).key == "then":
            self.cursor.error(word.span, "syntax", "Simple has no 'then'", "use goto")
            raise Mistake
        self.require("goto", "as in if x == 0 goto 99")
        return If(left, relation, right, self.line_number())

    @rule
    def for_(self) -> For:
        """for = "for" LETTER "=" expression "to" expression ["step" expression]"""
        self.keyword()
        counter = self.counter()
        self.noted([counter])
        self.require("=")
        first = self.terms()
        self.require("to")
        last = self.terms()
        if not self.cursor.accept("step"):
            return For(counter, first, last, self.noted([number(1, counter.span)]))
        step = self.terms()
        if constant_in(step) == 0:
            self.cursor.error(step[0].span, "step", "with a step of 0 the loop would never end")
        return For(counter, first, last, step)

    def counter(self) -> Term:
        if self.cursor.token.kind is not TokenKind.NAME or self.at_string():
            raise self.expected("a variable to count with")
        return self.name()

    @rule
    def dim(self) -> tuple[Action, ...]:
        """dim = "dim" array {"," array}"""
        self.keyword()
        return self.several(self.array)

    @rule
    def array(self) -> Dim:
        """array = (LETTER | STRING) "(" NUMBER ")" """
        if self.cursor.token.kind is not TokenKind.NAME:
            raise self.expected("a name", "as in dim a(10), or dim a$(20)")
        name = self.name()
        if not self.cursor.at("(", "["):
            raise self.expected("'('", f"as in dim {name.text}(10)")
        size = self.bracketed()
        bound = constant_in(tuple(size[1:-1]))
        most = strings.LONGEST if name.part is Part.STRING else self.dialect.largest
        if not isinstance(bound, int) or not 0 <= bound <= most:
            message = f"the size must be a whole number from 0 to {most}"
            self.cursor.error(size[0].span.to(size[-1].span), "size", message)
            raise Mistake
        return Dim(name, bound)

    def no_statement(self) -> Mistake:
        word = self.word()
        if word.kind is not TokenKind.NAME:
            return self.expected("a statement")
        if word is self.cursor.token and self.cursor.peek().key in ("=", "(", "["):
            message, hint = "an assignment starts with 'let'", f"write let {word.text} = ..."
        else:
            near = nearest(word.text, STATEMENTS)
            message = f"there is no statement {word}"
            hint = f"did you mean {near}?" if near else "there are " + ", ".join(STATEMENTS)
            self.spoilt.add(near or "")
        self.cursor.error(word.span, "statement", message, hint)
        return Mistake()
