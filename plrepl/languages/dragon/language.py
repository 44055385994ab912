"""Connects the compiler of CMPE 230's Simple to the debugger."""

from collections.abc import Iterator
from functools import partial

from plrepl.common.source import Source
from plrepl.languages.compiling import infix
from plrepl.languages.compiling.cursor import StreamCursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.recorder import EventKind, Recorder
from plrepl.languages.dragon.assembler import Assembler
from plrepl.languages.dragon.base import StackLanguage
from plrepl.languages.dragon.compiler import STATEMENT_KEYWORDS, DragonCompiler
from plrepl.languages.inspecting.inspector import Expression
from plrepl.languages.language import Context
from plrepl.languages.program import Unit
from plrepl.lexers.dragon import KEYWORDS, DragonLexer

_STATEMENT_TOKENS = (*KEYWORDS, "else", ":=", "=", ";")


class Dragon(StackLanguage):
    lexer = DragonLexer
    keywords = (*KEYWORDS, "div", "mod")
    block_openers = ("begin",)
    block_closers = ("end",)
    compound_keywords = ("if", "while")
    examples = (
        ("n := 3", "variables need no declaration"),
        ("while n do begin print n; n := n - 1 end", "any number but 0 is true"),
        ("debug n := n + 1", "then `stepi` shows an l-value and an r-value"),
        ("memory", "code, variables and the stack in one memory"),
    )
    help_text = """\
CMPE 230's Simple, compiled for the Dragon Book's stack machine.

    x := EXPR                  print EXPR
    if EXPR then STATEMENT     while EXPR do STATEMENT
    begin STATEMENT; ... end

Expressions have + - * / div mod and brackets. There are no comparisons: any
number but 0 is true. Integers are unbounded; 7 / 2 is 3.5 and 7 div 2 is 3.
Variables need no declaration, start at 0, and differ by case.
`help dragon-asm` describes the machine."""

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        return self._compile(source, None, recorder)

    def compile_entry(
        self, context: Context, source: Source, recorder: Recorder | None = None
    ) -> Unit:
        return self._compile(source, context, recorder)

    def compile_expression(self, context: Context, source: Source) -> Expression:
        with infix.explain_foreign_operators(source, partial(self.compile_entry, context)):
            return super().compile_expression(context, source)

    def _compile(self, source: Source, context: Context | None, recorder: Recorder | None) -> Unit:
        cursor = StreamCursor(_scan(source), recorder)
        first = cursor.token
        assembler = Assembler(cursor, context)
        compiler = DragonCompiler(cursor, assembler)
        assembler.record(EventKind.PASS, "Translate to stack code")
        is_bare = context and infix.is_bare_expression(_scan(source), _STATEMENT_TOKENS)
        cursor.parse(compiler.bare_expression if is_bare else compiler.program)
        # A block that builds on separate entries is one more of them, and `run` runs them all.
        units = assembler.program.units
        is_standalone = not compiler.reads_earlier_entry or any(unit.is_main for unit in units)
        is_pasted_program = first.key == "begin" and self.can_be_main(context) and is_standalone
        return assembler.build_unit(source)._replace(is_main=context is None or is_pasted_program)

    def is_statement(self, text: str, context: Context) -> bool:
        tokens = _scan(Source(text))
        if (first := next(tokens)).kind is TokenKind.END:
            return False
        if first.key == "print":
            return True
        # `x = 1` is more often a typo for `x := 1` than a comparison, which `p` can evaluate.
        return first.key in STATEMENT_KEYWORDS or next(tokens).key in (":=", "=")

    def to_source(self, units: list[Unit]) -> str:
        """Join the entries in one block, since a program is a single statement."""
        if len(units) == 1 and units[0].is_main:
            return super().to_source(units)
        lines = [line for unit in units for line in _as_statement(unit.source).lines]
        return "".join(["begin\n", *(f"  {line}".rstrip() + "\n" for line in lines), "end\n"])


def _scan(source: Source) -> Iterator[Token]:
    return iter_tokens(DragonLexer(), source)


def _as_statement(source: Source) -> Source:
    """Rewrite an entry for a block: add `;` after it, and `print` before a bare expression."""
    tokens = list(_scan(source))
    source = infix.with_final_semicolon(source, tokens)
    if infix.is_bare_expression(tokens, _STATEMENT_TOKENS):
        source = infix.replace_span(source, tokens[0].span, f"print {tokens[0].text}")
    return source
