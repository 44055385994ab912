"""Tells GBK and Shift JIS from Windows-1252, -1251 and -1250.

General detectors need more text than the one comment or name that a program may offer, so each
candidate is scored on how much its non-ASCII characters look like words of its own region.
"""

import re
from collections.abc import Callable

_SAMPLE = 20_000
_TYPOGRAPHY = "“”‘’„–—…\xa0«»°×÷·€"
_WESTERN = "áàâãäåæçéèêëíîïñóôõöøœßúùûüòì¿¡ºª"
_CENTRAL = "áäâăąćčçďéěęíîĺľłńňóôöőřśšşťţúůüűýźžż"
# Western languages have these letters only in such places. Elsewhere the same bytes are more
# likely č, ě, ř, ů, ń, ę, ć or ă.
_WESTERN_PLACES = {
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
    """The text in its likeliest code page, and that page's name."""

    def likelihood(encoding: str) -> float:
        lines = data.decode(encoding, "replace").split("\n")
        sample = "\n".join(line for line in lines if not line.isascii())[:_SAMPLE]
        return _SCORES[encoding](sample) - 5 * sample.count("\ufffd")

    best = max(_SCORES, key=likelihood)
    return data.decode(best, "replace"), best


def _beside_latin(text: str, index: int) -> int:
    """How many of a character's two neighbours are ASCII letters."""
    around = text[max(index - 1, 0) : index] + text[index + 1 : index + 2]
    return sum(char.isascii() and char.isalpha() for char in around)


def _latin(text: str, letters: str, places: dict[str, str]) -> float:
    """Accented letters stand among plain ones, and seldom in long runs."""
    text, total = text.lower(), 0.0
    for run in re.finditer(r"[^\0-\x7f]+", text):
        alone = not _beside_latin(text, run.start()) and not _beside_latin(text, run.end() - 1)
        for char in run[0]:
            if char in _TYPOGRAPHY:
                total += 1
            elif char not in letters:
                total -= 1
            elif char in places and not re.search(places[char], text):
                total += 0.5
            else:
                total += 0.2 if len(run[0]) > 4 or (alone and len(run[0]) > 1) else 1
    return total


def _cyrillic(text: str) -> float:
    """Cyrillic letters make whole words, in one case after the first letter."""
    total = float(sum(text.count(char) for char in _TYPOGRAPHY))
    for word in re.findall(r"[^\W\d_]+", text):
        foreign = sum(not char.isascii() for char in word)
        if re.fullmatch(r"[А-ЯЁІЇЄ]?[а-яёіїє]+", word):
            total += foreign * (1.1 if foreign > 1 else 0.9)
        elif re.fullmatch(r"[А-ЯЁІЇЄ]+", word):
            total += foreign * 0.9
        elif re.search(r"[а-яё]{3}", word):
            total += foreign * 0.5
    return total


def _chinese(text: str) -> float:
    """Everyday hanzi and full-width punctuation lie in the first rows of GB 2312."""
    total = 0.0
    for found in re.finditer(r"[^\0-\x7f]", text):
        code = found[0].encode("gb2312", "ignore")
        if code and code[0] <= 0xD7:
            total += 2.1 if code[0] < 0xB0 or _beside_latin(text, found.start()) < 2 else 1
        elif code:
            total += 0.5
    return total


def _japanese(text: str) -> float:
    """Kanji alone could be any code page's bytes, but kana are a sure sign."""
    kana = len(re.findall(r"[ぁ-んァ-ヶー]", text))
    return 2.2 * (kana + len(re.findall(r"[一-龥、。]", text))) if kana > 1 else 0


# On a tie the first wins.
_SCORES: dict[str, Callable[[str], float]] = {
    "cp1252": lambda text: _latin(text, _WESTERN, _WESTERN_PLACES),
    "gb18030": _chinese,
    "cp932": _japanese,
    "cp1251": _cyrillic,
    "cp1250": lambda text: _latin(text, _CENTRAL, {}),
}
