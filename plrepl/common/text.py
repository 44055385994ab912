"""Helpers for text: escaping, look-alike characters, shortening, plurals and misspellings."""

from collections.abc import Iterable

# C0 and C1 controls but for tab and line feed, then what breaks lines or reverses text.
_ESCAPES = {
    **{code: f"\\x{code:02x}" for code in (*range(9), *range(11, 32), *range(127, 160))},
    **{code: f"\\u{code:04x}" for code in (*range(0x2028, 0x202F), *range(0x2066, 0x206A))},
}


def printable(text: str) -> str:
    """The text with each control character as a visible escape, such as `\\x1b`."""
    return text if text.isprintable() else text.translate(_ESCAPES)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


ASCII_REPLACEMENTS: dict[int, str] = {
    # Full-width ASCII, but for the quotes, which STRING reads: a string keeps what it holds.
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F) if code not in (0xFF02, 0xFF07)},
    **dict.fromkeys([0xA0, 0x202F, 0x205F, 0x3000, *range(0x2000, 0x200B)], " "),
    **dict.fromkeys([0xAD, 0x2060, 0xFEFF, *range(0x200B, 0x2010)], ""),
    **dict.fromkeys([0x2212, *range(0x2010, 0x2016)], "-"),
    **str.maketrans({"≠": "!=", "≤": "<=", "≥": ">=", "≔": ":=", "×": "*", "∗": "*", "÷": "/"}),
    **str.maketrans({"。": ".", "、": ",", "【": "[", "】": "]", "ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff"}),
}


def normalize_characters(text: str) -> str:
    """Replace what an input method or a word processor puts in place of ASCII."""
    return text if text.isascii() else text.translate(ASCII_REPLACEMENTS)


def shortened(text: str, most: int = 30) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def nearest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    from difflib import get_close_matches

    by_fold = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(word.casefold(), by_fold, n=1, cutoff=0.7)
    return by_fold[matches[0]] if matches else None


def is_one_edit_from(word: str, meant: str) -> bool:
    """Whether at most one letter is added, left out, changed, or swapped with the next."""
    same = 0
    while word[same : same + 1] == meant[same : same + 1] != "":
        same += 1
    rest, wanted = word[same:], meant[same:]
    swapped = rest[:2][::-1] + rest[2:]
    return wanted in (rest[1:], swapped) or wanted[1:] in (rest, rest[1:])
