"""The limits that hold across languages, and the short cuts that keep large inputs cheap.

Nothing is timed: these count the work instead. Each language's own tests have its own limits.
"""

import random

import pytest

from plrepl.common.reading import MAX_FILE_BYTES
from plrepl.common.source import Source
from plrepl.debugger import history
from plrepl.languages.compiling.cursor import Cursor, StreamCursor, scan
from plrepl.lexers.base import CourseLexer
from plrepl.lexers.micro import MicroLexer
from plrepl.machines.clike.memory import Memory
from plrepl.running import runner
from plrepl.views import profile
from tests.cli.invoke import plrepl
from tests.every_language import in_every_language
from tests.shell.driver import Driver

TOO_DEEP = "nested too deep: the limit is 200 levels"
TOO_MANY = "stopping after 100 errors"
FAR_PAST = {
    "pl0 brackets": ("! ", "(", TOO_DEEP),
    "pl0 errors": ("begin ", "x := ;\n", TOO_MANY),
    "clike blocks": ("", "begin ", TOO_DEEP),
    "clike functions": ("", "func f() ", "the limit is 32 levels"),
    "micro brackets": ("a = ", "(", TOO_DEEP),
    "micro errors": ("", "a = ;\n", TOO_MANY),
    "dragon memory": ("begin ", "a := 1 + 2;\n", "share 4,096 cells"),
    "dragon-asm memory": ("", "push 1\n", "share 4,096 cells"),
    "simple memory": ("10 print 1", " + 1", "more than 100 words"),
    "sml memory": ("", "+2001\n", "the machine has 100 words"),
}


def run(text, lang, *flags, command="run"):
    return plrepl(command, "-", "--lang", lang, *flags, stdin=text)


def count_calls(monkeypatch, owner, name):
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or method(*given))
    return calls


# ---- Source


@in_every_language
def test_a_file_over_5_mb_is_refused(sample):
    refused = run(sample.text.ljust(MAX_FILE_BYTES + 1), sample.lang)
    assert refused.status == 2
    assert "the limit of 5 MB" in refused.err


def test_a_file_of_exactly_5_mb_runs():
    assert run("a = 6; !".ljust(MAX_FILE_BYTES), "micro").out == "6\n"


def test_no_part_of_an_oversized_line_on_a_pipe_is_run():
    ran = plrepl("--lang", "micro", stdin=" " * (MAX_FILE_BYTES + 9) + "a = 1;\np a\n")
    assert (ran.status, ran.out) == (1, "error: the entry is over the limit of 5 MB\na = 0\n")


@pytest.mark.parametrize("name", FAR_PAST)
def test_a_text_far_past_a_limit_is_not_scanned_to_its_end(name, monkeypatch):
    start, piece, message = FAR_PAST[name]
    text, places = start + piece * (1_000_000 // len(piece)), []
    original = CourseLexer.get_tokens_unprocessed

    def watched(lexer, text):
        for found in original(lexer, text):
            places.append(found[0])
            yield found

    monkeypatch.setattr(CourseLexer, "get_tokens_unprocessed", watched)
    ran = run(text, name.split()[0])
    assert ran.status == 1
    assert message in ran.err
    assert max(places) < len(text) / 10


def test_a_long_pl0_program_is_not_judged_by_its_beginning():
    text = "var a; begin a := 0;" + " a := a + 1;" * 1000 + " ! a end." + " " * 300_000
    assert run(text, "pl0").out == "1000\n"


def test_a_cursor_on_a_stream_sees_what_one_on_a_list_does():
    tokens = scan(MicroLexer(), Source("a = b + 1;\n" * 1000))
    whole, sliding, chance = Cursor(tokens), StreamCursor(iter(tokens)), random.Random(1)
    while not whole.at_end:
        distance = chance.choice([-1, 0, 1, 30] * 200 + [900]) * bool(whole.index)
        assert sliding.peek(distance) is whole.peek(distance)
        assert sliding.skip() is whole.skip()
        assert len(sliding.tokens) < len(tokens)
    assert sliding.at_end


def test_simple_loops_nest_200_deep():
    def nest(depth):
        lines = ["for i = 1 to 1"] * depth + ["print 7"] + ["next"] * depth + ["end"]
        return "".join(f"{number} {line}\n" for number, line in enumerate(lines, 1))

    assert run(nest(200), "simple", "--interpret").status == 0
    assert TOO_DEEP in run(nest(201), "simple", "--interpret").err


def test_the_verifiers_errors_stop_at_100():
    found = run("lit 1\n" + "add\nsto a\n" * 500, "micro", "--json", command="check").json
    assert (len(found["diagnostics"]), found["diagnostics"][-1]["message"]) == (101, TOO_MANY)


def test_warnings_stop_at_100_and_the_program_runs():
    ran = run("var a; begin " + "a = 1; " * 300 + "print(7) end.", "clike", "--json").json
    assert (len(ran["diagnostics"]), ran["values"]) == (100, [7])


# ---- Running


def test_kept_output_has_a_limit():
    text = f'var i; for (i := 0; 1; i := i + 1) print("{"x" * 90_000}").'
    ran = run(text, "clike", "--json").json
    assert (ran["status"], len(ran["output"])) == ("fault", runner.MAX_OUTPUT)
    assert "the limit of 10 MB" in ran["diagnostics"][0]["message"]


def test_a_large_frame_is_not_counted_for_each_of_its_arrays(monkeypatch):
    counts = count_calls(monkeypatch, Memory, "free_cells")
    names = ", ".join(f"a{n}[2]" for n in range(1000))
    assert run(f"var {names}; print(a999).", "clike").out == "[0, 0]\n"
    assert len(counts) < 5


def test_small_arrays_fill_the_memory_of_a_deep_stack():
    ran = run("func f(n) var a[100]; return n ? f(n - 1) : 0; print(f(11000)).", "clike")
    assert ran.status == 3
    assert "would pass 1,000,000 cells" in ran.err


def test_callers_of_every_age_reach_the_latest_declaration():
    blocks = [f"func f() return {n}; func g{n}() return f(); print({n})." for n in range(5)]
    ran = run("\n".join([*blocks, "print(g0(), g2(), g4())."]), "clike")
    assert ran.out.splitlines()[-1] == "4 4 4"


# ---- The shell


def test_calls_that_were_undone_are_not_redirected():
    shell = Driver(lang="clike")
    shell("func f() return 1;", "func g() return f();", "func f() return 2;", "func f() return 3;")
    shell("undo", "undo", "undo", "func g() return 10 + 20 + f();", "func f() return 4;")
    assert shell("g()").endswith("34")


def test_many_stored_lines_on_a_pipe_make_few_entries():
    shell = Driver(lang="simple")
    lines = [f"{n} rem" for n in range(1, 500)] + ["500 prnt 1", "501 print 42", "502 end"]
    said = shell.lines("\n".join(lines))
    assert said.count("error") == 1
    assert len(shell.session._timeline.events) < 40
    assert len(shell.session.program.lines) == 501
    assert "42" in shell("run")


@pytest.mark.parametrize("after", ["", "\np a", "\na\na\np a"])
def test_a_piped_entry_of_many_procedures_is_compiled_a_few_times(after, monkeypatch):
    shell = Driver()
    tries = count_calls(monkeypatch, shell.shell, "progress")
    inner = "".join(f"procedure q{n};\nbegin a := {n} end;\n" for n in range(100))
    said = shell.lines(f"var a;\nprocedure r;\n{inner}call q77;\ncall r{after}")
    assert said.count("a = 77") == 1 + after.count("\n")
    assert len(tries) < 70


@pytest.mark.parametrize("command", ["backtrace", "vars", "stack", "base-chain y", "why x"])
def test_views_fold_a_long_number(command):
    shell = Driver("var x; func f(y) return y /% 0; begin x := 10 ^ 99999; f(x) end.", "clike")
    said = shell("continue", command)
    assert "100000...000 (100,000" in said
    assert len(said) < 2000


def test_p_shows_all_of_a_long_number():
    assert Driver(lang="clike")("var x", "x := 10 ^ 99999", "p x") == "x = 1" + "0" * 99_999


def test_a_large_array_has_fewer_values_kept(monkeypatch):
    monkeypatch.setattr(history, "_MAX_CELLS", 300)
    shell = Driver("var a[100], i; for i := 0 to 99 do a[i] := i.")
    assert "its last 3 values" in shell("continue", "values a")


def test_the_profile_of_a_long_program_keeps_its_busiest_lines(monkeypatch):
    monkeypatch.setattr(profile, "_MAX_LINES", 2)
    shell = Driver("a = 1;\nb = 1 + 2 + 3;\nc = 1;\nd = 1 + 2;\n!", "micro")
    _, first, second, note, _ = shell("continue", "profile").splitlines()
    assert (first[-14:], second[-10:]) == ("b = 1 + 2 + 3;", "d = 1 + 2;")
    assert note == "(the busiest 2 of 5 lines)"
