"""A program typed line by line, in any usual layout, does what the same text does as a file."""

import random
import re

import pytest
from prompt_toolkit.buffer import Buffer

from plrepl import Debugger
from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.languages.registry import create_language
from plrepl.shell.line_reader import handle_paste
from plrepl.terminal.multiline import EntryEditor
from tests.generators import clike, dragon, pl0, simple
from tests.shell.driver import Driver

BREAKING = ("then", "else", "do", "begin", "until", "end", "repeat", "case")
TOKEN = re.compile(r"\w+|:=|<=|>=|<>|\.\.|/%|&&|\|\||[-+*/%]=|\S")


def laid_out(text, rng):
    """Most lines end where they did, and a line may break before or after a keyword."""
    lines = []
    for line in text.splitlines():
        words = TOKEN.findall(line)
        for before, word in zip(["", *words], words, strict=False):
            may_break = word in BREAKING or before in (*BREAKING, ";")
            if not lines or rng.random() < (0.4 if may_break else 0.8 if not before else 0):
                lines += [""] * (rng.random() < 0.05) + [word]
            else:
                lines[-1] += " " + word
    return lines


def statement(lang, rng, depth=3):
    """Seldom in `begin ... end`, so that it could end at many of its lines."""
    kind, x = rng.randrange(6) if depth else 0, rng.choice("xy")
    if kind < 2:
        write = {"pl0": "write(x, y)", "clike": "print(x, y)", "dragon": "print x"}[lang]
        return rng.choice([write, f"{x} := x + {rng.randrange(9)}"])
    one, other = (statement(lang, rng, depth - 1) for _ in range(2))
    test = f"{x} mod 2" if lang == "dragon" else f"odd {x}"
    if kind == 2 or (kind < 5 and lang == "dragon"):
        return f"if {test} then {one}"
    if kind < 5:
        return f"if {test} then {one} else {other}"
    n = f"n{depth}"
    if lang == "pl0" and rng.random() < 0.5:
        return f"repeat {one}; {n} := {n} + 1 until {n} > 1"
    going = f"2 - {n}" if lang == "dragon" else f"{n} < 2"
    return f"while {going} do begin {one}; {other}; {n} := {n} + 1 end"


def bare_program(lang, rng):
    """Its procedure and its main part are each one statement."""
    body, main = statement(lang, rng), statement(lang, rng)
    if lang == "pl0":
        return f"var x, y: integer;\nn1, n2, n3: integer;\nprocedure p;\n{body};\nif x = 0 then {main} else call p."  # noqa: E501
    if lang == "clike":
        return f"var x, y, n1, n2, n3;\nfunc p()\n{body};\nif x then p() else {main}."
    return main


def micro_program(rng):
    lines = [f"if a > {rng.randrange(3)} then " * rng.randrange(3) + "a = a + 1;" for _ in range(6)]
    return "\n".join(["a = 1;", *lines, "!"])


def listing(lang, text):
    language = create_language(lang, Options())
    return language.write_code(language.compile(Source(text)), "listing").splitlines()


PROGRAMS = {
    "pl0 core": lambda rng: laid_out(pl0.core_program(rng), rng),
    "pl0 typed": lambda rng: laid_out(pl0.typed_program(rng), rng),
    "pl0 bare": lambda rng: laid_out(bare_program("pl0", rng), rng),
    "clike nested": lambda rng: laid_out(clike.program(rng), rng),
    "clike bare": lambda rng: laid_out(bare_program("clike", rng), rng),
    "dragon block": lambda rng: laid_out(dragon.program(rng), rng),
    "dragon bare": lambda rng: laid_out(bare_program("dragon", rng), rng),
    "micro ifs": lambda rng: laid_out(micro_program(rng), rng),
    "simple stored": lambda rng: simple.program(rng).splitlines(),
    "sml listing": lambda rng: listing("simple", simple.program(rng)),
    "dragon-asm listing": lambda rng: listing("dragon", bare_program("dragon", rng)),
    "pcode listing": lambda rng: listing("pl0", bare_program("pl0", rng)),
}


def on_a_pipe(shell, lines):
    shell.lines("\n".join(lines))


def in_the_editor(shell, lines):
    """As the prompt does it, with no screen. Empty lines end the last entry."""
    editor, entered = EntryEditor(shell.shell), []
    entry = Buffer(accept_handler=lambda buffer: entered.append(buffer.text))
    for line in [*lines, "", "", ""]:
        entry.insert_text(line)
        editor.press_enter(entry)
        while entered:
            handle_paste(shell.shell, entered.pop())
            editor.restore_remainder(entry)


@pytest.mark.parametrize("type_in", [on_a_pipe, in_the_editor])
@pytest.mark.parametrize("kind", PROGRAMS)
def test_typed_lines_do_what_the_file_does(kind, type_in):
    lang = kind.split()[0]
    for seed in range(15 if "bare" in kind else 3 if type_in is on_a_pipe else 1):
        lines = PROGRAMS[kind](random.Random(seed))
        file, shell = Debugger("\n".join(lines), lang=lang), Driver(lang=lang)
        assert file.run() == "halted"
        type_in(shell, lines + ["run"] * (lang in ("simple", "sml")))
        assert shell.shell.error_count == 0, (seed, [view.plain for view in shell.views])
        if lang != "pcode":  # there, only a whole listing gives its variables their names
            assert shell.session.inspector.global_variables() == file.variables, seed
        assert shell.session.output == file.output, seed


def with_typo(lines, rng):
    """One word has a letter dropped, doubled or swapped; or one sign is doubled."""
    places = [(n, word) for n, line in enumerate(lines) for word in TOKEN.finditer(line)]
    number, word = rng.choice(places)
    text, at = word[0], rng.randrange(len(word[0]))
    slips = [text[: at + 1] + text[at:]]
    if text.isalpha() and len(text) > 1:
        slips += [text[:at] + text[at + 1 :], text[:at] + text[at : at + 2][::-1] + text[at + 2 :]]
    line = lines[number][: word.start()] + rng.choice(slips) + lines[number][word.end() :]
    return [*lines[:number], line, *lines[number + 1 :]]


def block(lang, rng):
    if lang == "simple":
        return [
            "for i = 1 to 2",
            "print i",
            "for j = 1 to i",
            "let x = j",
            "next",
            "print x",
            "next",
        ]
    if lang == "dragon-asm":
        return ["goto out", "push 1", "print", "lvalue x", "push 2", ":=", "label out"]
    if lang == "pcode":
        return ["JMP 0 6", "LIT 0 1", "OPR 0 14", "LIT 0 2", "OPR 0 14", "LIT 0 3"]
    if lang == "micro":
        return laid_out("if x > 0 then if x then y = x + 1;", rng)
    body = f"begin x := 1; {statement(lang, rng, 2)}; y := 2 end"
    heads = {
        "pl0": ["", "procedure q;\nvar t;\n", "for n3 := 1 to 2 do ", "if x = 0 then y := 3 else "],
        "clike": ["", "func q(a)\nvar t;\n", "if x = 0 then "],
        "dragon": ["", "if x + 1 then "],
    }
    head = rng.choice(heads[lang])
    return laid_out(head + body, rng)


FIRST_ENTRIES = {
    "pl0": "var x, y, n1, n2, n3; begin x := 0; y := 0; n1 := 0; n2 := 0 end",
    "clike": "var x, y, n1, n2, n3;",
    "dragon": "x := 0",
    "micro": "x = 1",
    "simple": "let x = 0",
    "dragon-asm": "push 0",
    "pcode": "# nothing",
}


@pytest.mark.parametrize("type_in", [on_a_pipe, in_the_editor])
@pytest.mark.parametrize("lang", FIRST_ENTRIES)
def test_nothing_runs_from_a_block_with_a_typo(lang, type_in):
    tried = 0
    for seed in range(60 if type_in is on_a_pipe else 20):
        rng, shell = random.Random(seed), Driver(lang=lang)
        shell(FIRST_ENTRIES[lang])
        lines = with_typo(block(lang, rng), rng)
        # A slip may make another correct text. A first line that is correct, or that has
        # become a command, starts no block.
        is_correct = [
            not shell.session.compile_entry("\n".join(x)).failed for x in (lines, lines[:1])
        ]
        if any(is_correct) or shell.shell.command_in(lines[0]):
            continue
        tried, steps = tried + 1, shell.session.steps
        type_in(shell, lines)
        assert (shell.session.steps, shell.shell.error_count) == (steps, 1), (seed, lines)
    assert tried > 5
