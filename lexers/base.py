"""The base class of the lexers, and the patterns that they share."""

from collections.abc import Iterable, Iterator

from pygments.lexer import RegexLexer
from pygments.token import Error, String, _TokenType

from plrepl.common.text import ASCII_REPLACEMENTS, normalize_characters

# `\w` lacks the marks that many scripts put on their letters: separate accents, Hebrew and
# Arabic points, the vowels of India and South-East Asia, and the voicing of kana.
_COMBINING_MARKS = (
    r"\u0300-\u036f\u0483-\u0487\u0591-\u05bd\u05bf\u05c1\u05c2\u064b-\u065f\u0670"
    r"\u0900-\u0963\u0981-\u0df3\u0e31-\u0e3a\u0e47-\u0e4e\u0eb1-\u0ecd\u0f71-\u0fbc"
    r"\u102b-\u103e\u17b6-\u17d3\u3099\u309a"
)
NAME = rf"[^\W\d](?-i:[\w{_COMBINING_MARKS}]*)"  # ignoring case would only compile slower
# Word processors turn quotes into curly quotes, and do not always choose the right one.
STRING = (
    r'"[^"\n]*"'
    r"|'[^'\n]*'"
    r'|[“”„＂][^“”"＂\n]*[“”"＂]'
    r"|[‘’＇][^‘’'＇\n]*[‘’'＇]"
)
# A string, or else a quote that is not closed on its line.
STRING_RULES = [(STRING, String), (r"[\"'“”„＂‘’＇][^\n]*", Error)]


class CourseLexer(RegexLexer):
    """Matches its rules with look-alike characters read as ASCII, but yields the original text."""

    def get_tokens_unprocessed(
        self, text: str, stack: Iterable[str] = ("root",)
    ) -> Iterator[tuple[int, _TokenType, str]]:
        normalized = normalize_characters(text)
        if normalized == text:
            yield from super().get_tokens_unprocessed(text, stack)
            return
        original_index = [
            n for n, char in enumerate(text) for _ in ASCII_REPLACEMENTS.get(ord(char), char)
        ]
        original_index.append(len(text))
        start = 0
        for index, token_type, lexeme in super().get_tokens_unprocessed(normalized, stack):
            end = original_index[index + len(lexeme)]
            if end > start:
                yield start, token_type, text[start:end]
            start = end
