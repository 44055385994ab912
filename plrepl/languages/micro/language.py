"""Connects the PL/Micro compiler and its machine to the debugger."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.common.source import Source, Span
from plrepl.languages.compiling import infix
from plrepl.languages.compiling.cursor import StreamCursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.listing import header_error
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.inspecting.inspector import Expression
from plrepl.languages.language import Context, Language
from plrepl.languages.micro import listing
from plrepl.languages.micro.compiler import MicroCompiler
from plrepl.languages.micro.emitter import LETTER_CELLS, Emitter
from plrepl.languages.micro.inspector import MicroInspector
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.lexers.micro import MicroLexer
from plrepl.machines.plm.instructions import OPERATORS, Op
from plrepl.machines.plm.machine import PLMachine, check_word
from plrepl.machines.protocol import Machine, Value

_STATEMENT_TOKENS = ("if", "then", "else", "=", ":=", ";", "!")
_ARITHMETIC = (Op.ADD, Op.SUB, Op.MUL, Op.DIV)


def _in_32_bits(op: Op) -> Callable[[Value, Value], int]:
    return lambda left, right: check_word(OPERATORS[op].apply(check_word(left), check_word(right)))


class Micro(Language):
    lexer = MicroLexer
    keywords = ("if", "then")
    compound_keywords = ("if",)
    target_language = "micro"
    calculator_operators = {OPERATORS[op].sign: _in_32_bits(op) for op in _ARITHMETIC}
    examples = (
        ("a = 2;", "an assignment prints what it stores"),
        ("debug b = (a + 3) * a;", "then `stepi` runs one instruction"),
        ("stack", "the code, the memory m and the stack s"),
        ("passes", "watch the compiler at work"),
    )
    help_text = """\
PL/Micro: assignments to the letters a to z, and a ! to end the program.

    a = 2; b = (a + 3) * a; if b > 9 then c = b / 2; !

Expressions have + - * / and brackets, on 32-bit integers. The condition of an
if is an expression or a comparison (= <> < <= > >=). Variables start at 0.

The machine PL/M has code with a counter i, a memory m, and a stack s with a
pointer k. lit and lod push; sto pops, stores and prints; jpc pops, and jumps
on 0; add, sub, mul, div and the comparisons replace the top two values."""

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        is_code = listing.is_listing(source)
        cursor = StreamCursor(_scan(source, newlines=is_code), recorder)
        emitter = Emitter(cursor, Program())
        if wrong_header := header_error(source, "micro"):
            cursor.report(wrong_header)
        elif is_code:
            cursor.parse(listing.ListingReader(cursor, emitter).read_lines)
        else:
            cursor.parse(MicroCompiler(cursor, emitter, is_entry=False).program)
        return emitter.build_unit(source)._replace(is_main=True)

    def compile_entry(
        self, context: Context, source: Source, recorder: Recorder | None = None
    ) -> Unit:
        cursor = StreamCursor(_scan(source), recorder)
        emitter = Emitter(cursor, context.program)
        compiler = MicroCompiler(cursor, emitter, is_entry=True)
        is_bare = infix.is_bare_expression(_scan(source), _STATEMENT_TOKENS)
        cursor.parse(compiler.bare_expression if is_bare else compiler.program)
        is_closed = cursor.previous.key == "!"
        is_program = is_closed and len(cursor.tokens) > 2 and not context.is_paused
        return emitter.build_unit(source)._replace(is_main=is_program, is_closed=is_closed)

    def compile_expression(self, context: Context, source: Source) -> Expression:
        # Every letter has its cell in m, whether or not the program has used it.
        letters, no_span = Scope(parent=context.scope), Span(1, 1, 1, 2)
        for letter, cell in LETTER_CELLS.items():
            letters.names[letter] = Symbol(letter, SymbolKind.VARIABLE, no_span, address=cell)
        for letter, symbol in (context.scope.names | letters.names).items():
            letters.names[letter.upper()] = symbol
        with infix.explain_foreign_operators(source, partial(self.compile_entry, context)):
            return super().compile_expression(context._replace(scope=letters), source)

    def create_machine(self, unit: Unit | None) -> PLMachine:
        return PLMachine()

    def create_inspector(self, program: Program, machine: Machine[Any]) -> MicroInspector:
        return MicroInspector(program, machine)

    def write_code(self, unit: Unit, form: str) -> str:
        if form not in ("listing", "numeric"):
            raise self.unsupported_format(form)
        return listing.write_code(unit, numeric=form == "numeric")

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        from plrepl.languages.micro.verifier import verify

        return verify(unit)

    def code_strings(self, unit: Unit) -> list[str]:
        """Return the instructions from address 1, since there is no instruction 0."""
        return [str(instruction) for instruction in unit.code.values()]

    def is_statement(self, text: str, context: Context) -> bool:
        tokens = _scan(Source(text))
        first = next(tokens)
        return first.key == "if" or (first.kind is TokenKind.NAME and next(tokens).key == "=")

    def to_source(self, units: list[Unit]) -> str:
        if len(units) == 1 and units[0].is_main:
            return super().to_source(units)
        if any(unit.source.name and listing.is_listing(unit.source) for unit in units):
            hint = "load the program that the listing was compiled from"
            raise UserError("PL/M code and statements cannot be saved in one file", hint)
        lines = [line for unit in units for line in _as_statements(unit.source)]
        return "".join(f"{line}\n" for line in (*lines, "!"))


def _scan(source: Source, newlines: bool = False) -> Iterator[Token]:
    return iter_tokens(MicroLexer(), source, ignore_case=True, newlines=newlines)


def _as_statements(source: Source) -> list[str]:
    """Rewrite an entry's lines for a longer program: add the last `;`, and remove the `!`."""
    tokens = list(_scan(source))
    if infix.is_bare_expression(tokens, _STATEMENT_TOKENS):
        return []
    if end := next((token.span for token in tokens if token.key == "!"), None):
        rest = end._replace(end_column=len(source.text) + 1)
        return infix.replace_span(source, rest, "").lines[: end.line - source.first_line + 1]
    return infix.with_final_semicolon(source, tokens).lines
