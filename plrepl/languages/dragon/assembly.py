"""The stack machine's own code, as the debugger sees it."""

from collections.abc import Iterator
from itertools import islice

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import StreamCursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.listing import header_error
from plrepl.languages.compiling.recorder import EventKind, Recorder
from plrepl.languages.dragon.assembler import Assembler, Layout
from plrepl.languages.dragon.base import StackLanguage
from plrepl.languages.dragon.reader import MNEMONICS, Reader
from plrepl.languages.language import Context
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.lexers.dragon import DragonAsmLexer
from plrepl.machines.dragon.instructions import Instruction, Op


class DragonAsm(StackLanguage):
    lexer = DragonAsmLexer
    is_machine_code = True
    keywords = tuple(word for word in MNEMONICS if word.isalpha())
    first_steps = (
        ("lvalue x", "each instruction runs at once; this one pushes an address"),
        ("push 7", "and this one a number"),
        ("stack", "see them both"),
        (":=", "store the number at the address"),
    )
    summary = """\
The Dragon Book's stack machine. One memory of 4,096 cells holds the code from
0, then the variables, and the stack from 4095 down.

    push 5  pop  copy      push a number; drop the top; push the top again
    rvalue x  lvalue x     push the contents of x; push its address
    :=                     store the top at the address beneath it; pop both
    + - * / div mod        replace the top two with the result
    print                  pop and write
    label L  goto L        nothing; jump to that label
    gofalse L  gotrue L    pop, and jump if it is 0; if it is not
    halt                   stop"""

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        return self._read(source, None, recorder)

    def extend(self, context: Context, source: Source, recorder: Recorder | None = None) -> Unit:
        """Typed lines make one program, so that a jump back runs on through all that follow."""
        unit = self._read(source, context, recorder)
        units = context.program.units
        open_end = units[-1].details.open_end if units and not context.paused else None
        if unit.start is None or open_end in (None, unit.start):
            return unit
        # Variables lie between the last entry's code and this one's.
        bridge = Instruction(Op.GOTO, f"@{unit.start}", address=unit.start)
        return unit._replace(code={open_end: bridge, **unit.code})

    def _read(self, source: Source, context: Context | None, recorder: Recorder | None) -> Unit:
        cursor = StreamCursor(_scan(source), recorder)
        out = Assembler(cursor, context)
        continues = context is not None and not context.paused
        if continues and out.layout.open_end == out.code.here - 1:
            out.code.here -= 1
        if recorder:
            recorder.record(EventKind.PASS, "Assemble the instructions")

        def program() -> None:
            if wrong_header := header_error(source, "dragon-asm"):
                cursor.report(wrong_header)
            else:
                Reader(cursor, out).lines()
            halt = _close(out, warn=context is None)
            if continues:
                out.layout = Layout(open_end=halt)

        cursor.parse(program)
        unit = out.unit(source)
        complete = len(unit.code) > 1 and out.layout.open_end is None
        return unit._replace(
            symbols=(*unit.symbols, *_labels(unit, out)),
            main=context is None or (complete and self.may_be_main(context)),
        )

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        from plrepl.languages.dragon.verifier import verify

        return verify(unit)

    def is_statement(self, text: str, context: Context) -> bool:
        """`print` is an instruction and `print x` a command; `-` one and `-1` an expression."""
        words = [
            token for token in islice(_scan(Source(text)), 3) if token.kind is not TokenKind.END
        ]
        if len(words) > 1 and words[0].kind is TokenKind.NUMBER and words[1].key.isalpha():
            words = words[1:]
        if not words or words[0].key not in MNEMONICS:
            return False
        alone = len(words) == 1 or words[1].kind is TokenKind.NEWLINE
        return alone or (words[0].key.isalpha() and words[0].key != "print")

    def to_source(self, units: list[Unit]) -> str:
        """Only the last `halt` may stop the file, since later entries ran after the others."""
        lines: list[str] = []
        for number, unit in enumerate(units, 1):
            own, first = unit.source.lines, unit.source.first_line
            written = [at for at, note in unit.debug_info.items() if note.starts]
            halts = [at for at in written if unit.code[at].op is Op.HALT]
            end = f"halt{number}"
            while end in units[-1].details.labels:
                end += "_"
            for at in halts:
                own[unit.debug_info[at].span.line - first] = f"goto {end}"
            if halts and halts == written[-1:]:
                del own[unit.debug_info[halts[0]].span.line - first]
            elif halts:
                own.append(f"label {end}")
            lines += own
        return "".join(f"{line}\n" for line in (*lines, "halt"))


def _scan(source: Source) -> Iterator[Token]:
    return iter_tokens(DragonAsmLexer(), source, ignore_case=True, newlines=True)


def _close(out: Assembler, warn: bool) -> int | None:
    """Add a `halt` if the code could run past its end, and return the address of that."""
    last = out.code.code.get(out.code.here - 1)
    if last and (last.op is Op.HALT or (warn and last.op is Op.GOTO)):
        return None
    address = out.emit(Op.HALT, out.code.debug_info()[out.code.here - 1].span if last else None)
    if warn and not out.cursor.error_count:
        message = f"the code ends without halt, so one is added at address {address}"
        hint = "a compiler must emit halt last, or the machine runs on into the variables"
        out.cursor.warn(out.code.debug_info()[address].span, "no-halt", message, hint)
    return address


def _labels(unit: Unit, out: Assembler) -> list[Symbol]:
    """Labels as names for `break`. A label and a variable may be spelt alike: the variable wins."""
    return [
        Symbol(name, SymbolKind.LABEL, unit.debug_info[at].span, address=at)
        for name, at in out.labels.items()
        if at in unit.debug_info and name not in out.new_variables and out.address_of(name) is None
    ]
