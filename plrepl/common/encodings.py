"""Guesses the encoding of a file that is not Unicode: GBK, Shift JIS, or a Windows code page.

General detectors need more text than the one comment or name that a program may have. So each
candidate gets a score for how much its non-ASCII characters look like words of its region.
"""

import re
from collections.abc import Callable

_MAX_SAMPLE_LENGTH = 20_000
_TYPOGRAPHY = "“”‘’„–—…\xa0«»°×÷·€"
_WESTERN_LETTERS = "áàâãäåæçéèêëíîïñóôõöøœßúùûüòì¿¡ºª"
_CENTRAL_EUROPEAN_LETTERS = "áäâăąćčçďéěęíîĺľłńňóôöőřśšşťţúůüűýźžż"
# Western languages have these letters only in these contexts. Elsewhere the same bytes are more
# likely č, ě, ř, ů, ń, ę, ć or ă.
_WESTERN_CONTEXTS = {
    "è": r"è(?![^\W\d])|è[bcdfglmnqrstv]{1,2}e|ès\b",
    "ì": r"\b(?:cos|s|l|\w+d)ì\b",
    "ù": r"\b(?:o|pi|gi)ù\b",
    "ø": r"[^aeiouáéíóúýp\W]ø[^aeiouáéíóúý\W]|\bø[^aeiouáíy]",
    "ñ": r"[aeiouí]ñ[aeiouíó]",
    "ã": r"ã[oe]",
    "ê": r"ê[tmnsl]|(?:voc|\bl|\bv|qu)ê\b",
    "æ": r"æ[^\W\d]",
    "œ": r"œ[ui]",
    "¿": r"(?<!\w)¿",
    "ò": r"ò\b",
}


def decode_legacy(data: bytes) -> tuple[str, str]:
    """Return the text decoded with its most likely code page, and the name of that code page."""

    def likelihood(encoding: str) -> float:
        lines = data.decode(encoding, "replace").split("\n")
        sample = "\n".join(line for line in lines if not line.isascii())[:_MAX_SAMPLE_LENGTH]
        return _SCORERS[encoding](sample) - 5 * sample.count("\ufffd")

    best = max(_SCORERS, key=likelihood)
    return data.decode(best, "replace"), best


def _ascii_neighbours(text: str, index: int) -> int:
    """Count the ASCII letters among the two neighbours of a character."""
    neighbours = text[max(index - 1, 0) : index] + text[index + 1 : index + 2]
    return sum(char.isascii() and char.isalpha() for char in neighbours)


def _score_latin(text: str, letters: str, contexts: dict[str, str]) -> float:
    """Score accented letters, which occur among plain letters and rarely in long runs."""
    text, score = text.lower(), 0.0
    for run in re.finditer(r"[^\0-\x7f]+", text):
        isolated = not any(_ascii_neighbours(text, end) for end in (run.start(), run.end() - 1))
        for char in run[0]:
            if char in _TYPOGRAPHY:
                score += 1
            elif char not in letters:
                score -= 1
            elif char in contexts and not re.search(contexts[char], text):
                score += 0.5
            else:
                score += 0.2 if len(run[0]) > 4 or (isolated and len(run[0]) > 1) else 1
    return score


def _score_cyrillic(text: str) -> float:
    """Score Cyrillic letters, which form whole words, in one case after the first letter."""
    score = float(sum(text.count(char) for char in _TYPOGRAPHY))
    for word in re.findall(r"[^\W\d_]+", text):
        non_ascii = sum(not char.isascii() for char in word)
        if re.fullmatch(r"[А-ЯЁІЇЄ]?[а-яёіїє]+", word):
            score += non_ascii * (1.1 if non_ascii > 1 else 0.9)
        elif re.fullmatch(r"[А-ЯЁІЇЄ]+", word):
            score += non_ascii * 0.9
        elif re.search(r"[а-яё]{3}", word):
            score += non_ascii * 0.5
    return score


def _score_chinese(text: str) -> float:
    """Score everyday hanzi and full-width punctuation, which are in the first rows of GB 2312."""
    score = 0.0
    for match in re.finditer(r"[^\0-\x7f]", text):
        code = match[0].encode("gb2312", "ignore")
        if code and code[0] <= 0xD7:
            score += 2.1 if code[0] < 0xB0 or _ascii_neighbours(text, match.start()) < 2 else 1
        elif code:
            score += 0.5
    return score


def _score_japanese(text: str) -> float:
    """Score Japanese, but only if it has kana: any code page's bytes could be read as kanji."""
    kana = len(re.findall(r"[ぁ-んァ-ヶー]", text))
    return 2.2 * (kana + len(re.findall(r"[一-龥、。]", text))) if kana > 1 else 0


# On a tie the first wins.
_SCORERS: dict[str, Callable[[str], float]] = {
    "cp1252": lambda text: _score_latin(text, _WESTERN_LETTERS, _WESTERN_CONTEXTS),
    "gb18030": _score_chinese,
    "cp932": _score_japanese,
    "cp1251": _score_cyrillic,
    "cp1250": lambda text: _score_latin(text, _CENTRAL_EUROPEAN_LETTERS, {}),
}
