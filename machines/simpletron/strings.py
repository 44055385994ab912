"""Packs strings into words: the length and then each character, two digits each and two per word.

ASCII goes past 99, so a code is kept modulo 100. No printable character has a code below 32, so
those values can stand for 100 and up. `HI` is `+0272 +7300`.
"""

from collections.abc import Sequence

from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.instructions import Word

MAX_LENGTH = 99


def words_for(length: int) -> int:
    return length // 2 + 1


def check(text: str) -> None:
    """Raise Fault unless the text can be packed."""
    if len(text) > MAX_LENGTH:
        message = f"a string holds at most {MAX_LENGTH} characters, not {len(text)}"
        raise Fault("bad-string", message)
    for char in text:
        if not " " <= char <= "~":
            raise Fault("bad-string", f"a string holds printable ASCII only, and not {char!r}")


def pack(text: str) -> list[int]:
    check(text)
    halves = [len(text), *(ord(char) % 100 for char in text), 0]
    return [halves[n] * 100 + halves[n + 1] for n in range(0, len(halves) - 1, 2)]


def words_in_string(first: Word) -> int:
    """Return the number of words in a string, given its first word."""
    return words_for(int(abs(first)) // 100 % 100)


def unpack(words: Sequence[Word]) -> str:
    """Return the string at the start of `words`."""
    used = words[: words_in_string(words[0])]
    if len(used) < words_in_string(words[0]):
        raise Fault("bad-string", "the string's length leads past the end of its words")
    halves: list[int] = []
    for word in used:
        if isinstance(word, float) or not 0 <= word <= 9999:
            raise Fault("bad-string", f"the word {word} is not part of a string")
        halves += divmod(word, 100)
    codes = (half + 100 if half < 32 else half for half in halves[1 : halves[0] + 1])
    return "".join(chr(code) if code < 127 else "?" for code in codes)
