"""Connects the stack machine's assembly language to the debugger."""

from collections.abc import Iterator
from itertools import islice

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import StreamCursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.listing import header_error
from plrepl.languages.compiling.recorder import EventKind, Recorder
from plrepl.languages.dragon.assembler import Assembler, last_details
from plrepl.languages.dragon.base import StackLanguage
from plrepl.languages.dragon.reader import MNEMONICS, AssemblyReader
from plrepl.languages.language import Context
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.lexers.dragon import DragonAsmLexer
from plrepl.machines.dragon.instructions import Instruction, Op


class DragonAsm(StackLanguage):
    lexer = DragonAsmLexer
    is_machine_code = True
    keywords = tuple(word for word in MNEMONICS if word.isalpha())
    examples = (
        ("lvalue x", "each instruction runs at once; this one pushes an address"),
        ("push 7", "and this one a number"),
        ("stack", "see them both"),
        (":=", "store the number at the address"),
    )
    help_text = """\
The Dragon Book's stack machine. One memory of 4,096 cells holds the code from
0, then the variables, and the stack from 4095 down.

    push 5  pop  copy      push a number; drop the top; push the top again
    rvalue x  lvalue x     push the contents of x; push its address
    :=                     store the top at the address below it; pop both
    + - * / div mod        replace the top two with the result
    print                  pop and write
    label L  goto L        nothing; jump to that label
    gofalse L  gotrue L    pop, and jump if it is 0; if it is not
    halt                   stop"""

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        return self._assemble(source, None, recorder)

    def compile_entry(
        self, context: Context, source: Source, recorder: Recorder | None = None
    ) -> Unit:
        """Append typed lines to one program, so that a jump back runs all that follow."""
        unit = self._assemble(source, context, recorder)
        open_end = last_details(context.program.units).open_end
        if context.is_paused or unit.start is None or open_end is None or open_end == unit.start:
            return unit
        # Jump over the variables that lie between the last entry's code and this one's.
        jump = Instruction(Op.GOTO, f"@{unit.start}", address=unit.start)
        return unit._replace(code={open_end: jump, **unit.code})

    def _assemble(self, source: Source, context: Context | None, recorder: Recorder | None) -> Unit:
        cursor = StreamCursor(_scan(source), recorder)
        assembler = Assembler(cursor, context)
        continues = context is not None and not context.is_paused
        if continues and assembler.open_end == assembler.code.here - 1:
            assembler.code.here -= 1
        assembler.record(EventKind.PASS, "Assemble the instructions")

        def program() -> None:
            if wrong_header := header_error(source, "dragon-asm"):
                cursor.report(wrong_header)
            else:
                AssemblyReader(cursor, assembler).read_lines()
            halt = _ensure_halt(assembler, is_file=context is None)
            if continues:
                assembler.open_end = halt

        cursor.parse(program)
        unit = assembler.build_unit(source)
        is_complete = len(unit.code) > 1 and assembler.open_end is None
        return unit._replace(
            symbols=(*unit.symbols, *_label_symbols(unit, assembler)),
            is_main=context is None or (is_complete and self.can_be_main(context)),
        )

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        from plrepl.languages.dragon.verifier import verify

        return verify(unit)

    def is_statement(self, text: str, context: Context) -> bool:
        """Accept `print` and `-`, but not the command `print x` or the expression `-1`."""
        words = [t for t in islice(_scan(Source(text)), 3) if t.kind is not TokenKind.END]
        if len(words) > 1 and words[0].kind is TokenKind.NUMBER and words[1].key.isalpha():
            words = words[1:]
        if not words or words[0].key not in MNEMONICS:
            return False
        is_alone = len(words) == 1 or words[1].kind is TokenKind.NEWLINE
        return is_alone or (words[0].key.isalpha() and words[0].key != "print")

    def to_source(self, units: list[Unit]) -> str:
        """Join the entries. A typed `halt` ends only its own entry, so it becomes a `goto`."""
        lines: list[str] = []
        for number, unit in enumerate(units, 1):
            unit_lines, first_line = unit.source.lines, unit.source.first_line
            typed = [address for address, info in unit.debug_info.items() if info.starts_statement]
            halts = [address for address in typed if unit.code[address].op is Op.HALT]
            end_label = f"halt{number}"
            while end_label in last_details(units).labels:
                end_label += "_"
            for address in halts:
                unit_lines[unit.debug_info[address].span.line - first_line] = f"goto {end_label}"
            if halts and halts == typed[-1:]:
                del unit_lines[unit.debug_info[halts[0]].span.line - first_line]
            elif halts:
                unit_lines.append(f"label {end_label}")
            lines += unit_lines
        return "".join(f"{line}\n" for line in (*lines, "halt"))


def _scan(source: Source) -> Iterator[Token]:
    return iter_tokens(DragonAsmLexer(), source, ignore_case=True, newlines=True)


def _ensure_halt(assembler: Assembler, is_file: bool) -> int | None:
    """Add a `halt` if the code could run past its end, and return the address of that `halt`."""
    code, cursor = assembler.code, assembler.cursor
    last = code.code.get(code.here - 1)
    if last and (last.op is Op.HALT or (is_file and last.op is Op.GOTO)):
        return None
    address = assembler.emit(Op.HALT, code.debug_info()[code.here - 1].span if last else None)
    if is_file and not cursor.error_count:
        message = f"the code ends without halt, so one is added at address {address}"
        hint = "a compiler must emit halt last, or the machine runs on into the variables"
        cursor.warn(code.debug_info()[address].span, "no-halt", message, hint)
    return address


def _label_symbols(unit: Unit, assembler: Assembler) -> Iterator[Symbol]:
    """Yield the labels as names for `break`. A variable hides a label of the same name."""
    for name, address in assembler.labels.items():
        is_hidden = name in assembler.new_variables or assembler.address_of(name) is not None
        if address in unit.debug_info and not is_hidden:
            yield Symbol(name, SymbolKind.LABEL, unit.debug_info[address].span, address=address)
