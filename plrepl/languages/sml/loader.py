"""Loads SML in the forms that people write it, including saved memory dumps."""

from plrepl.common.diagnostics import Diagnostic, error, in_source_order
from plrepl.common.source import Source, Span
from plrepl.common.text import closest_match, did_you_mean, normalize_characters
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.listing import header_error, header_prefix
from plrepl.languages.compiling.recorder import EventKind, Recorder
from plrepl.languages.program import DebugInfo, Unit
from plrepl.languages.sml.dialects import RENUMBER_HINT, SMLDetails
from plrepl.languages.sml.rows import is_addressed, program_rows, rows_of
from plrepl.lexers.sml import ABBREVIATIONS, MNEMONICS, SimpletronLexer
from plrepl.machines.simpletron.arithmetic import parse_number, wider_words_hint, word_range
from plrepl.machines.simpletron.instructions import MEMORY_READS, WITHOUT_OPERAND, Dialect, Op, Word

SENTINEL = -99999
_LARGE_SIZE = 1000
_ROW = 10  # words, in a dump
_MAX_NUMBERS = 10 * _LARGE_SIZE  # by then memory is full, or there are too many errors
_OTHER_HALTS = (44, 45)  # in courses that add a branch or two after BRANCHZERO


def sentinel(dialect: Dialect) -> int:
    """Return the number that ends a program: it is one digit longer than a word."""
    return -(dialect.max_word * 10 + 9)


def load(
    source: Source,
    dialect: Dialect,
    origin: int = 0,
    *,
    may_widen: bool = False,
    recorder: Recorder | None = None,
) -> Unit:
    """Load words from `origin` on. With `may_widen`, a five-digit HALT selects 1,000 words."""
    cursor = Cursor(_scan(source), recorder)
    large = dialect._replace(size=_LARGE_SIZE)
    halt = large.encode(Op.HALT)
    if may_widen and any(t.kind is TokenKind.NUMBER and _value(t) == halt for t in cursor.tokens):
        dialect = large
    loader = _Loader(cursor, dialect, origin)
    if wrong_header := header_error(source, "sml"):
        cursor.report(wrong_header)
    else:
        cursor.parse(lambda: loader.read_file(source))
    padded = len(loader.words) == dialect.size and header_prefix("sml") not in source.text
    return Unit(
        source,
        in_source_order(cursor.diagnostics),
        loader.words,
        loader.debug_info,
        start=0,
        end=max(loader.words, default=-1) + 1,
        data=dict(loader.words.items()),
        is_main=True,
        details=SMLDetails(dialect, loader.address, loader.has_sentinel, padded),
    )


def check_numbering(unit: Unit) -> Diagnostic | None:
    """Detect a course in which 43 is a branch: a run would stop early, and look complete."""
    dialect = unit.details_as(SMLDetails).dialect
    decoded = {address: dialect.decode(word) for address, word in unit.code.items()}
    halts = {address: operand for address, (op, operand) in decoded.items() if op is Op.HALT}
    used = {operand for op, operand in decoded.values() if op in MEMORY_READS}
    others = [w for n, w in unit.code.items() if w / dialect.size in _OTHER_HALTS and n not in used]
    if not (others and halts and all(halts.values())):
        return None
    message = f"this HALT has an operand, and {dialect.show(others[0])} looks like the real one"
    return error(unit.debug_info[min(halts)].span, "dialect", message, RENUMBER_HINT)


def _scan(source: Source) -> list[Token]:
    """Return the tokens. Stop early in a long text, unless a dump may follow."""
    tokens: list[Token] = []
    numbers, has_dump = 0, "memory" in normalize_characters(source.text).lower()
    for token in iter_tokens(SimpletronLexer(), source):
        numbers += token.kind is TokenKind.NUMBER
        if numbers > _MAX_NUMBERS and not has_dump:
            return [*tokens, Token(TokenKind.END, "", "", token.span)]
        tokens.append(token)
    return tokens


def _value(token: Token) -> Word:
    return parse_number("".join(token.text.split()))


class _Loader:
    def __init__(self, cursor: Cursor, dialect: Dialect, origin: int) -> None:
        self.cursor = cursor
        self.dialect = dialect
        self.address = origin
        self.words: dict[int, Word] = {}
        self.debug_info: dict[int, DebugInfo] = {}
        self.has_sentinel = False

    def read_file(self, source: Source) -> None:
        """Read the program; or the last memory dump, if no program comes before the dumps."""
        tokens = self.cursor.tokens[:-1]
        headings = [n for n, token in enumerate(tokens) if token.key.lower().startswith("memory")]
        if headings and tokens[headings[-1]].kind is TokenKind.KEYWORD:
            before = tokens[: headings[0]]
            # A transcript has the program too, and its dump shows memory after the run.
            numbers = (token for token in before if token.kind is TokenKind.NUMBER)
            if not any(self.is_sentinel(token, addressed=True) for token in numbers):
                for row in rows_of(tokens[headings[-1] + 1 :]):
                    self.read_dump_row(row)
                return
            tokens = before
        for row in program_rows(tokens, source):
            if not self.has_sentinel:
                self.read_row(row)

    def read_row(self, tokens: list[Token]) -> None:
        """row = [ADDRESS [":"]] (MNEMONIC [NUMBER] | NUMBER {NUMBER})"""
        addressed = is_addressed(tokens)
        if addressed:
            self.address = int(tokens[0].text)
            tokens = [token for token in tokens[1:] if token.kind is not TokenKind.SYMBOL] or tokens
        if tokens[0].kind is TokenKind.KEYWORD:
            self.read_instruction(*tokens[:2])
        elif tokens[0].kind is TokenKind.NUMBER:
            for token in tokens:
                self.has_sentinel = self.has_sentinel or self.is_sentinel(token, addressed)
                if not self.has_sentinel:
                    self.read_word(token)
        else:
            near = closest_match(tokens[0].text[:30], map(str.upper, MNEMONICS))
            advice = "write a word as +1099 or READ 99, and start a comment with ;"
            message = f"{tokens[0]} is neither a word nor a mnemonic"
            hint = did_you_mean(near) or advice
            self.cursor.error(tokens[0].span, "syntax", message, hint)

    def is_sentinel(self, token: Token, addressed: bool) -> bool:
        """Detect the end mark. Where -99999 fits a word, it counts only if last and alone."""
        is_last = token is self.cursor.tokens[-2] and not addressed
        return _value(token) in (sentinel(self.dialect), SENTINEL if is_last else None)

    def read_dump_row(self, tokens: list[Token]) -> None:
        """Read ten words after an optional address, and skip the row of column numbers."""
        if [token.text.lstrip("0") or "0" for token in tokens] == list("0123456789"):
            return
        first, is_short = tokens[0], len(tokens[0].text) <= self.dialect.address_width
        if first.text.isdecimal() and is_short and len(tokens) not in (1, _ROW):
            self.address, tokens = int(first.text), tokens[1:]
        for token in tokens:
            if not self.is_sentinel(token, addressed=True):
                self.read_word(token)

    def read_instruction(self, mnemonic: Token, operand: Token | None = None) -> None:
        name = mnemonic.text.lower()
        op = Op[ABBREVIATIONS.get(name, name).upper()]
        span = mnemonic.span.extend_to(operand.span) if operand else mnemonic.span
        address, size = _value(operand) if operand else 0, self.dialect.size
        if not operand and op not in WITHOUT_OPERAND:
            self.cursor.error(span, "syntax", f"{op.name} needs an address", f"as in {op.name} 07")
        elif not isinstance(address, int) or not 0 <= address < size:
            message = f"{operand} is not an address: they run from 0 to {size - 1}"
            self.cursor.error(span, "range", message)
        elif (word := self.dialect.encode(op, address)) is None:
            reason = "--strict leaves it out" if self.dialect.strict else "the dialect lacks it"
            self.cursor.error(span, "dialect", f"there is no {op.name}: {reason}")
        else:
            self.store(word, span)

    def read_word(self, token: Token) -> None:
        value = _value(token)
        if abs(value) > self.dialect.max_word:
            message = f"{token} does not fit in a word, which holds {word_range(self.dialect)}"
            hint = wider_words_hint(self.dialect) if abs(value) <= -SENTINEL else ""
            self.cursor.error(token.span, "range", message, hint)
        elif isinstance(value, float) and self.dialect.strict:
            message = "a number with a point is an extension to the book's Simpletron"
            self.cursor.error(token.span, "strict", message, "leave out --strict to use it")
        else:
            self.store(value, token.span)

    def store(self, word: Word, span: Span) -> None:
        address, dialect = self.address, self.dialect
        name = dialect.address_name(address)
        if address >= dialect.size:
            self.cursor.token = self.cursor.token._replace(span=span)
            message = f"there is no word {name}: the machine has {dialect.size:,} words"
            hint = "--memory 1000 has more" if dialect.size < _LARGE_SIZE else ""
            raise self.cursor.abort("memory", message, hint)
        if address in self.words:
            first_line = self.debug_info[address].span.line
            message = f"word {name} is given twice: first on line {first_line}"
            self.cursor.error(span, "address", message, "a file holds one program")
        op, operand = dialect.decode(word)
        reads = f"word {dialect.address_name(operand)}" if op in MEMORY_READS else ""
        self.words[address] = word
        self.debug_info[address] = DebugInfo(span, span, True, dialect.mnemonic(word), reads=reads)
        self.address += 1
        if self.cursor.recorder:
            self.cursor.recorder.record(EventKind.EMIT, dialect.show(word), span, address)
