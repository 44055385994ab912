"""Machine code and Simple have a statement a line, so each line votes for those that can read it.

Lines of prose, and the lines with mistakes, are outvoted.
"""

from collections import Counter
from itertools import pairwise, takewhile

FREE_FORM = "free form"  # stands for the languages in which line ends mean nothing

_SEPARATORS = frozenset(',:|()[]<>.?"│┃║')
_FREE_FORM_WORDS = frozenset(
    ("program", "const", "var", "procedure", "function", "func", "begin", "end", "then", "do")
)
_SIMPLE = (
    *("rem", "input", "let", "print", "goto", "if", "end"),
    *("dim", "gosub", "return", "for", "next", "newline"),
)
_PCODE = ("lit", "opr", "lod", "sto", "cal", "int", "jmp", "jpc")
_SML = (
    *("read", "write", "load", "store", "add", "subtract", "divide", "multiply", "branch"),
    *("branchneg", "branchzero", "halt", "sub", "div", "mul", "mod", "remainder", "power"),
)
# By the number of operands.
_STACK_CODE = (
    ("pop", "copy", "print", "halt", ":=", "+", "-", "*", "/", "div", "mod"),
    ("push", "lvalue", "rvalue", "label", "goto", "gofalse", "gotrue"),
)
_MICRO_CODE = (
    ("add", "sub", "mul", "div", "eql", "neq", "lss", "leq", "gtr", "geq", "hlt"),
    ("lit", "lod", "sto", "jpc"),
)
_LAST_MICRO_OPCODE = 14


def votes(lines: list[list[str]]) -> Counter[str]:
    rows = [_words(line) for line in lines if not _is_call(line)]
    numbers = [int(row[0][:9]) for row in rows if row and row[0].isdecimal()]
    rises = sum(first < second for first, second in pairwise(numbers))
    # Line numbers and addresses ascend, but for a slip. Words and opcodes do not.
    numbered = rises >= 0.8 * (len(numbers) - 1)
    if numbered and any(row[1:] and row[0].isdecimal() and _is_free_form(row[1:]) for row in rows):
        # A number on its own is then all that is left of a blank line or a comment.
        rows = [[] if len(row) == 1 and not _is_word(row[0]) else row for row in rows]
    tally = Counter(name for row in rows if row for name in _readers(row, numbered))
    tally[FREE_FORM] += len(lines) - len(rows)
    # Any stack machine has an `add` or a `pop`, so a few such lines are no sign of these two.
    for name in ("dragon-asm", "micro"):
        if 2 * tally[name] < sum(map(bool, rows)):
            del tally[name]
    return tally


def _is_call(line: list[str]) -> bool:
    """Without its brackets, `gcd(84, 36)` would pass for an instruction."""
    return line[1:2] == ["("] and line[0].isidentifier() and line[0].lower() not in _PCODE


def _words(line: list[str]) -> list[str]:
    before_comment = takewhile(lambda token: token not in ("#", ";"), line[:30])
    return [token.lower() for token in before_comment if token not in _SEPARATORS]


def _readers(words: list[str], numbered: bool) -> list[str]:
    if words[0] in ("+", "-") and words[1:] and words[1].isdecimal():
        words = [words[0] + words[1], *words[2:]]
    if _is_captioned_pcode(words):
        return ["pcode"]
    numbers = list(takewhile(_is_number, words))
    rest = words[len(numbers) :]
    if len(numbers) == 1 and rest[:1] in (["-"], ["="]) and rest[1:] and _is_number(rest[1]):
        return ["sml"]
    if len(numbers) > 1 or not rest:
        return _readers_of_numbers(numbers, numbered)
    if numbers and not numbered and _is_word(numbers[0]):
        return ["sml"]
    readers = _readers_of_instruction(rest[0], rest[1:])
    if numbers and not _is_word(numbers[0]) and _is_free_form(rest):
        return [FREE_FORM]  # a program that was copied with its line numbers
    if numbers and rest[0].startswith(_SIMPLE) and rest != ["print"] and numbers[0].isdecimal():
        return [*readers, "simple"]
    if numbers:
        return readers or ["sml"] * _is_word(numbers[0])
    if rest[0] in ("let", "input", "rem") and ":=" not in rest:
        return ["simple"]
    assigns = ":=" in rest[1:] or rest[1:2] == ["="]
    if assigns or rest[0] in _FREE_FORM_WORDS:
        return [FREE_FORM]
    return [*readers, FREE_FORM] if rest[0] == "write" else readers


def _is_free_form(words: list[str]) -> bool:
    """Whether a line could be nothing else, even with a number before it."""
    if words[0] in _SIMPLE:
        return words[0] in ("if", "for") and "goto" not in words and bool({"then", "do"} & {*words})
    return words[0] in _FREE_FORM_WORDS or ":=" in words[1:]


def _is_captioned_pcode(words: list[str]) -> bool:
    """As in `Line 4: LOD 0 3`, or `4 -> f=LOD l=0 a=3`."""
    plain = [word for word in words if word not in ("f", "l", "a", "m", "=")]
    if len(plain) < 3 or plain[-3] not in _PCODE:
        return False
    return all(map(_is_number, plain[-2:]))


def _readers_of_numbers(numbers: list[str], numbered: bool) -> list[str]:
    if len(numbers) == 1 and not _is_word(numbers[0]):
        return []  # any language may have a short number alone on a line
    small = [number.isdecimal() and len(number) <= 2 for number in numbers]
    if len(numbers) % 3 == 0 and all(small[:2]):
        return ["pcode"]
    if len(numbers) in (4, 5) and all(small[1:3]):
        return ["pcode"]
    if len(numbers) == 2 and small[0] and int(numbers[0]) <= _LAST_MICRO_OPCODE and not numbered:
        return ["sml"] if _is_word(numbers[1]) else ["micro"]
    return ["sml"]


def _readers_of_instruction(word: str, operands: list[str]) -> list[str]:
    count, numeric = len(operands), len(list(takewhile(_is_number, operands)))
    fits = {
        # A dialect may have mnemonics of its own.
        "pcode": len(word) == 3 and word.isalpha() and numeric >= 2 and word not in _SIMPLE,
        "sml": (word in _SML and numeric == 1) or word in ("halt", "newline", "registers"),
        "dragon-asm": count < 2 and word in _STACK_CODE[count],
        "micro": count < 2 and word in _MICRO_CODE[count],
    }
    return [name for name, fit in fits.items() if fit]


def _is_number(token: str) -> bool:
    return token.lstrip("+-")[:1].isdecimal()


def _is_word(number: str) -> bool:
    """Whether a number is written as the Simpletron's instructions are."""
    return number[0] == "+" or len(number.lstrip("-")) >= 4
