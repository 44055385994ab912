"""Entries and commands in any order never cause a crash. Run this file to try more orders."""

import random
import sys

import pytest

from plrepl.languages.language import Options
from tests.shell.driver import Driver

COMMANDS = [
    *("run", "start", "continue", "step", "next", "stepi 3", "finish", "back", "backi 2", "undo"),
    *("reverse-next", "reverse-continue", "seek 4", "kill", "backtrace", "up", "vars", "memory"),
    *("code", "list", "symbols", "dump", "explain", "profile", "registers", "tokens", "input 2 7"),
    *("watch acc", "why acc", "set acc = 2.5", "set *3 = 7", "watch *97", "break *2", "delete"),
]
ENTRIES = {
    "simple": [
        *("10 dim v(2)", "20 for i = 0 to 2", "30 gosub 70", "40 next", "50 input x", "60 end"),
        *("70 let v(i) = x + i", "80 return", "30", "50", "70 print 6 / x", "5 rem", "60 goto 50"),
        *("let x = x + 1", "dim s$(3)", 'let s$ = "ab"', "input s$", "gosub 70", "goto 40", "end"),
        *("return", "for k = 1 to x\nprint k\nnext", "debug gosub 70", "debug let y = v(x)", "3"),
        *("break 70", "watch x", "watch v(1)", "watch s$", "why x", "why v(1)", "why s$", "p v"),
        *("values x", "display x > 1", "set x = 1", "set v(0) = 4", "until 60", "dim x(1)"),
    ],
    "sml": [
        *("READ 09", "load 9", "+3009", "2109", "1109", "halt", "4001", "427", "00 2001", "-99999"),
        *("99 2000", "1.5", "branch 99", "1309", "1409", "2101", "why *9", "p *9 + acc", "break 2"),
    ],
}


def enter_at_random(rng, lang, **options):
    shell = Driver(lang=lang, options=Options(**options), max_steps=3000)
    shell(*ENTRIES[lang][: rng.choice([0, 6, 8, 8])])
    for _ in range(40):
        entry = rng.choice(rng.choice([COMMANDS, ENTRIES[lang]]))
        shell("4" if shell.shell.asking else entry)
    shell.shell.cancel_prompt(end_of_input=False)
    assert "step=" in shell("registers")


MODES = [("simple", {}), ("simple", {"interpret": True}), ("sml", {})]


@pytest.mark.parametrize(("lang", "options"), MODES)
def test_entries_and_commands_in_any_order(lang, options):
    for seed in range(6):
        enter_at_random(random.Random(seed), lang, **options)


def locations(output):
    """Return the heading and the quoted line of each diagnostic."""
    rows = [row.strip() for row in output.splitlines()]
    return [(row.split(": ")[0], rows[n + 1]) for n, row in enumerate(rows) if ": error: " in row]


def test_a_mistake_in_a_typed_line_is_placed_by_that_lines_number():
    shell = Driver(lang="simple")
    assert locations(shell("10 input x", "20 prnt x")) == [("line 20:4", "20 | 20 prnt x")]
    assert locations(shell("70 let x\n60 end\n0 goto")) == [
        ("line 0:7", "0 | 0 goto"),
        ("line 70:9", "70 | 70 let x"),
    ]
    assert locations(shell("300 goto 99", "40 next", "run")) == [
        ("line 40:4", "40 | 40 next"),
        ("line 300:10", "300 | 300 goto 99"),
    ]
    assert "300 goto 99" in shell("passes")
    assert shell("300 print x", "310 end", "40", "input 7", "run").startswith("7\n")


@pytest.mark.parametrize(
    "entry",
    ["10 goto\n10 let", "10 goto\nprint x", "10 goto\n999999999 let", "10 goto\n" + "9" * 5000],
)
def test_mistakes_that_their_numbers_cannot_place_are_placed_in_the_entry(entry):
    heads = [head[:6] for head, _ in locations(Driver(lang="simple")(entry))]
    assert heads == ["line 1", "line 2"]


def test_a_mistake_in_a_file_is_placed_as_an_editor_would_find_it(tmp_path):
    path = tmp_path / "wrong.simple"
    path.write_text("10 print 1\n20 goto 5\n30 end\n")
    assert locations(Driver(lang="simple")(f"load {path}")) == [(f"{path}:2:9", "2 | 20 goto 5")]


if __name__ == "__main__":
    for number in range(int(sys.argv[1])):
        try:
            enter_at_random(random.Random(number), MODES[number % 3][0], **MODES[number % 3][1])
        except AssertionError as bug:
            print(number, bug)


def test_a_question_mark_in_a_string_does_not_hide_its_label():
    assert 'WRITESTRING "why?"' in Driver('10 print "why?"\n20 end', "simple")("code all")
