"""Detects machine code and Simple, which have one statement on each line.

Each line votes for the languages that it could be in, so prose and mistakes are outvoted.
"""

from collections import Counter
from itertools import pairwise, takewhile

FREE_FORM = "free form"  # the vote for the languages in which line ends mean nothing

_SEPARATORS = frozenset(',:|()[]<>.?"│┃║')
_FREE_FORM_WORDS = frozenset(
    ("program", "const", "var", "procedure", "function", "func", "begin", "end", "then", "do")
)
_SIMPLE_WORDS = (
    *("rem", "input", "let", "print", "goto", "if", "end"),
    *("dim", "gosub", "return", "for", "next", "newline"),
)
_PCODE_WORDS = ("lit", "opr", "lod", "sto", "cal", "int", "jmp", "jpc")
_SML_WORDS = (
    *("read", "write", "load", "store", "add", "subtract", "divide", "multiply", "branch"),
    *("branchneg", "branchzero", "halt", "sub", "div", "mul", "mod", "remainder", "power"),
)
# The next two are indexed by the number of operands.
_DRAGON_WORDS = (
    ("pop", "copy", "print", "halt", ":=", "+", "-", "*", "/", "div", "mod"),
    ("push", "lvalue", "rvalue", "label", "goto", "gofalse", "gotrue"),
)
_MICRO_WORDS = (
    ("add", "sub", "mul", "div", "eql", "neq", "lss", "leq", "gtr", "geq", "hlt"),
    ("lit", "lod", "sto", "jpc"),
)
_LAST_MICRO_OPCODE = 14


def count_votes(lines: list[list[str]]) -> Counter[str]:
    rows = [_words(line) for line in lines if not _is_call(line)]
    numbers = [int(row[0][:9]) for row in rows if row and row[0].isdecimal()]
    rises = sum(first < second for first, second in pairwise(numbers))
    # Line numbers and addresses ascend, except for a typo. Words and opcodes do not.
    is_numbered = rises >= 0.8 * (len(numbers) - 1)
    statements = (row[1:] for row in rows if row[1:] and row[0].isdecimal())
    if is_numbered and any(map(_is_free_form, statements)):
        # A number on its own is then all that is left of a blank line or a comment.
        rows = [[] if len(row) == 1 and not _is_sml_word(row[0]) else row for row in rows]
    votes = Counter(name for row in rows if row for name in _languages_of_line(row, is_numbered))
    votes[FREE_FORM] += len(lines) - len(rows)
    # Any stack machine has an `add` or a `pop`, so a few such lines are no sign of these two.
    for name in ("dragon-asm", "micro"):
        if 2 * votes[name] < sum(map(bool, rows)):
            del votes[name]
    return votes


def _is_call(line: list[str]) -> bool:
    """Detect a call such as `gcd(84, 36)`, which looks like an instruction without brackets."""
    return line[1:2] == ["("] and line[0].isidentifier() and line[0].lower() not in _PCODE_WORDS


def _words(line: list[str]) -> list[str]:
    before_comment = takewhile(lambda token: token not in ("#", ";"), line[:30])
    return [token.lower() for token in before_comment if token not in _SEPARATORS]


def _languages_of_line(words: list[str], is_numbered: bool) -> list[str]:
    if words[0] in ("+", "-") and words[1:] and words[1].isdecimal():
        words = [words[0] + words[1], *words[2:]]
    if _is_captioned_pcode(words):
        return ["pcode"]
    numbers = list(takewhile(_is_number, words))
    rest = words[len(numbers) :]
    if len(numbers) == 1 and rest[:1] in (["-"], ["="]) and rest[1:] and _is_number(rest[1]):
        return ["sml"]
    if len(numbers) > 1 or not rest:
        return _languages_of_numbers(numbers, is_numbered)
    if numbers and not is_numbered and _is_sml_word(numbers[0]):
        return ["sml"]
    languages = _languages_of_instruction(rest[0], rest[1:])
    if numbers and not _is_sml_word(numbers[0]) and _is_free_form(rest):
        return [FREE_FORM]  # a program that was copied with its line numbers
    is_like_simple = rest[0].startswith(_SIMPLE_WORDS) and rest != ["print"]
    if numbers and numbers[0].isdecimal() and is_like_simple:
        return [*languages, "simple"]
    if numbers:
        return ["sml"] if not languages and _is_sml_word(numbers[0]) else languages
    if rest[0] in ("let", "input", "rem") and ":=" not in rest:
        return ["simple"]
    is_assignment = ":=" in rest[1:] or rest[1:2] == ["="]
    if is_assignment or rest[0] in _FREE_FORM_WORDS:
        return [FREE_FORM]
    return [*languages, FREE_FORM] if rest[0] == "write" else languages


def _is_free_form(words: list[str]) -> bool:
    """Return whether a line can only be free-form, even if it had a number before it."""
    if words[0] in _SIMPLE_WORDS:
        return words[0] in ("if", "for") and "goto" not in words and bool({"then", "do"} & {*words})
    return words[0] in _FREE_FORM_WORDS or ":=" in words[1:]


def _is_captioned_pcode(words: list[str]) -> bool:
    """Detect p-code such as `Line 4: LOD 0 3` or `4 -> f=LOD l=0 a=3`."""
    fields = [word for word in words if word not in ("f", "l", "a", "m", "=")]
    if len(fields) < 3 or fields[-3] not in _PCODE_WORDS:
        return False
    return all(map(_is_number, fields[-2:]))


def _languages_of_numbers(numbers: list[str], is_numbered: bool) -> list[str]:
    if len(numbers) == 1 and not _is_sml_word(numbers[0]):
        return []  # any language may have a short number alone on a line
    is_short = [number.isdecimal() and len(number) <= 2 for number in numbers]
    if len(numbers) % 3 == 0 and all(is_short[:2]):
        return ["pcode"]
    if len(numbers) in (4, 5) and all(is_short[1:3]):
        return ["pcode"]
    may_be_opcode = is_short[0] and int(numbers[0]) <= _LAST_MICRO_OPCODE and not is_numbered
    if len(numbers) == 2 and may_be_opcode:
        return ["sml"] if _is_sml_word(numbers[1]) else ["micro"]
    return ["sml"]


def _languages_of_instruction(word: str, operands: list[str]) -> list[str]:
    count, numbers = len(operands), len(list(takewhile(_is_number, operands)))
    fits = {
        # A dialect may have mnemonics of its own.
        "pcode": len(word) == 3 and word.isalpha() and numbers >= 2 and word not in _SIMPLE_WORDS,
        "sml": (word in _SML_WORDS and numbers == 1) or word in ("halt", "newline", "registers"),
        "dragon-asm": count < 2 and word in _DRAGON_WORDS[count],
        "micro": count < 2 and word in _MICRO_WORDS[count],
    }
    return [name for name, fit in fits.items() if fit]


def _is_number(token: str) -> bool:
    return token.lstrip("+-")[:1].isdecimal()


def _is_sml_word(number: str) -> bool:
    """Return whether a number is written like the Simpletron's instructions."""
    return number[0] == "+" or len(number.lstrip("-")) >= 4
