"""Text utilities: escaping, look-alike characters, shortening, plurals and misspellings."""

from collections.abc import Iterable

# The C0 and C1 controls except tab and line feed; then characters that break or reverse lines.
_ESCAPES = {
    **{code: f"\\x{code:02x}" for code in (*range(9), *range(11, 32), *range(127, 160))},
    **{code: f"\\u{code:04x}" for code in (*range(0x2028, 0x202F), *range(0x2066, 0x206A))},
}


def escape_controls(text: str) -> str:
    """Replace each control character by a visible escape, such as `\\x1b`."""
    return text if text.isprintable() else text.translate(_ESCAPES)


def pluralize(count: int, noun: str) -> str:
    """Return text such as "1 step" or "1,200 steps"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


ASCII_REPLACEMENTS: dict[int, str] = {
    # Full-width ASCII, except the quotes: the lexers match those in their pattern for strings.
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F) if code not in (0xFF02, 0xFF07)},
    **dict.fromkeys([0xA0, 0x202F, 0x205F, 0x3000, *range(0x2000, 0x200B)], " "),
    **dict.fromkeys([0xAD, 0x2060, 0xFEFF, *range(0x200B, 0x2010)], ""),
    **dict.fromkeys([0x2212, *range(0x2010, 0x2016)], "-"),
    **str.maketrans({"≠": "!=", "≤": "<=", "≥": ">=", "≔": ":=", "×": "*", "∗": "*", "÷": "/"}),
    **str.maketrans({"。": ".", "、": ",", "【": "[", "】": "]", "ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff"}),
}


def normalize_characters(text: str) -> str:
    """Replace look-alike characters from an input method or a word processor by ASCII."""
    return text if text.isascii() else text.translate(ASCII_REPLACEMENTS)


def shorten(text: str, max_length: int = 30) -> str:
    return text if len(text) <= max_length else text[: max_length - 3] + "..."


def closest_match(word: str, candidates: Iterable[str]) -> str | None:
    """Return the candidate that `word` is most likely a misspelling of, if any is close."""
    from difflib import get_close_matches

    by_folded_case = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(word.casefold(), by_folded_case, n=1, cutoff=0.7)
    return by_folded_case[matches[0]] if matches else None


class Suggestion(str):
    """A hint that offers a correction. Code can detect it without reading its words."""


def did_you_mean(word: str | None, *, quoted: bool = False) -> str:
    """Return the hint that offers a word; or "" if there is no word to offer."""
    if not word:
        return ""
    return Suggestion(f"did you mean '{word}'?" if quoted else f"did you mean {word}?")


def is_one_edit_from(word: str, target: str) -> bool:
    """Check that at most one letter is added, removed, changed, or swapped with the next."""
    start = 0
    while word[start : start + 1] == target[start : start + 1] != "":
        start += 1
    rest, target_rest = word[start:], target[start:]
    swapped = rest[:2][::-1] + rest[2:]
    return target_rest in (rest[1:], swapped) or target_rest[1:] in (rest, rest[1:])
