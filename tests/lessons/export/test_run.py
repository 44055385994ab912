"""What `plrepl export` writes for a program. test_browser.py tests the page in a browser."""

import itertools
import random
import re
from base64 import b64encode
from pathlib import Path

import pytest

from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.datatypes import show_value
from plrepl.languages.language import Options
from plrepl.lessons.export import recording
from tests.cli.invoke import plrepl
from tests.every_language import in_every_language
from tests.lessons.export.pages import ExportedPage

DIVIDES = "var a, b;\nbegin\n  read(a);\n  write(a);\n  read(b);\n  write(a / b)\nend.\n"
COUNTS = "var i; begin i := 0; while i >= 0 do i := i + 1 end."

LONG_RUNS = {
    "p-code, deep": (
        "pl0",
        "var n; function f(k: integer): integer; begin f := k + f(k + 1) end; begin n := f(1) end.",
    ),
    "c-like, deep": ("clike", "func f(k, a) return k + f(k + 1, a * 3 % 1000003); print(f(1, 1))."),
    "simpletron": ("simple", "10 let i = i + 1\n20 let s = i * 7 % 13\n30 print s\n40 goto 10\n"),
    "dragon": ("dragon", "begin a := 1; while 1 do begin a := a * 3; print a end end"),
    "micro": ("micro", "a=a+1; b=a*3-b/2;\n" * 420 + "!\n"),
}


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    """Where a page is cut must not depend on how fast the machine is."""
    monkeypatch.setattr(recording, "monotonic", lambda: 0)


@in_every_language
def test_each_step_is_what_the_debugger_shows_there(sample, tmp_path):
    page = ExportedPage(tmp_path, sample.text, "--lang", sample.lang)
    unit = Session(sample.lang, Options()).language.compile(Source(sample.text))
    session = Session(sample.lang, Options(), stores=not unit.writes_output)
    session.load(unit, run=True)
    assert page.result.status == 0 and page.ending[0] == "halted"
    assert len(page.steps) == session.steps + 1
    assert page.output(-1).split()[-1] == "6"
    for index, step in reversed(list(enumerate(page.steps[:-1]))):
        session.seek(index)
        assert page.parts[step["next"]] == list(session.explain_next()[:3])
        assert page.output(index) == session.output
        values = {v.symbol.name: show_value(v.value) for v in session.variables()}
        assert page.variables(index) == values
        assert dict(page.rows(step["registers"]))["pc"] == str(session.registers()["pc"])


@pytest.mark.parametrize(("lang", "text"), LONG_RUNS.values(), ids=LONG_RUNS)
def test_5000_steps_fit_in_2_mb_and_the_rest_is_cut(lang, text, tmp_path):
    page = ExportedPage(tmp_path, text, "--lang", lang)
    assert len(page.steps) == 5_001
    assert page.path.stat().st_size < 2_000_000
    where = "cut at step 5,000, by the limit of 5,000 steps"
    assert page.result.status == 4 and where in page.result.err and where in page.ending[1]


def test_a_run_that_ends_on_the_limit_is_not_cut(tmp_path):
    steps = len(ExportedPage(tmp_path, DIVIDES, "--input", "6 3").steps) - 1
    assert (
        ExportedPage(tmp_path, DIVIDES, "--input", "6 3", "--max-steps", steps).ending[0]
        == "halted"
    )
    assert (
        ExportedPage(tmp_path, DIVIDES, "--input", "6 3", "--max-steps", steps - 1).ending[0]
        == "limit"
    )
    assert len(ExportedPage(tmp_path, DIVIDES, "--max-steps", 0).steps) == 1


def test_a_page_that_fills_up_is_cut(tmp_path):
    noise = b64encode(random.Random(1).randbytes(1_290_000)).decode()
    page = ExportedPage(tmp_path, f"(* {noise} *)\n{COUNTS}", "--lang", "pl0", "--max-steps", 10**6)
    assert 1_700_000 < page.path.stat().st_size < 2_000_000
    where = f"cut at step {len(page.steps) - 1:,}, by a page's limit of 2 MB"
    assert page.result.status == 4 and where in page.result.err and where in page.ending[1]


def test_a_page_that_would_unpack_to_too_much_is_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "_MAX_UNPACKED", 20_000)
    assert "when unpacked" in ExportedPage(tmp_path, COUNTS).ending[1]


def test_a_page_that_takes_too_long_is_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "monotonic", itertools.count().__next__)
    page = ExportedPage(tmp_path, COUNTS)
    assert page.result.status == 4 and "cut at step 60, by the limit of 60 s" in page.ending[1]


def test_a_program_too_large_for_even_one_step_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "_MAX_UNPACKED", 100)
    result = plrepl("export", "-", "-o", tmp_path / "page.html", stdin=COUNTS)
    assert result.status == 2 and "too large for a page" in result.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("given", "message", "instruction"),
    [("6 0", "Line 6: division by zero", "OPR 0 5"), ("6", "Line 5: end of input", "OPR 0 16")],
)
def test_a_fault_is_at_the_last_step(given, message, instruction, tmp_path):
    page = ExportedPage(tmp_path, DIVIDES, "--input", given)
    assert page.result.status == 3 and message.partition(": ")[2] in page.result.err
    assert page.ending[0] == "fault" and page.ending[1].startswith(message)
    assert page.parts[page.steps[-1]["next"]][1] == instruction
    assert page.output(-1).startswith("? 6\n6\n")


def test_input_from_a_pipe_is_explained_before_it_is_read(tmp_path):
    page = ExportedPage(tmp_path, DIVIDES, stdin="84\n42\n")
    reads = [page.parts[step["next"]] for step in page.steps[:-1]]
    first, second = (words for _, instruction, words in reads if instruction == "OPR 0 16")
    assert "84" in first and "42" in second
    assert page.output(-1) == "? 84\n84\n? 42\n2\n"


def test_a_warning_is_at_its_step(tmp_path):
    page = ExportedPage(tmp_path, "var a, b;\nbegin\n  a := 1;\n  write(b);\n  b := a\nend.")
    warned = [n for n, step in enumerate(page.steps) if n and step["remarks"]]
    assert [page.parts[page.steps[n - 1]["next"]][1] for n in warned] == ["LOD 0 4"]


def test_code_that_rewrites_itself_is_shown_as_it_now_is(tmp_path):
    page = ExportedPage(tmp_path, "+2004\n+2102\n+4000\n+4300\n+4300\n", "--lang", "sml")
    listed = [page.rows(step["code"])[2][2] for step in page.steps]
    assert listed == ["+4000", "+4000", "+4300", "+4300"]


def test_a_large_array_is_up_to_date_at_each_step(tmp_path):
    text = """var a: array[1..900] of integer;
    procedure put(var cell: integer); cell := 8;
    begin a[1] := 7; put(a[2]); a[1] := 9 end."""
    page = ExportedPage(tmp_path, text)
    starts = (page.variables(n)["a"][:5] for n in range(3, len(page.steps)))
    assert [start for start, _ in itertools.groupby(starts)] == ["[?, ?", "[7, ?", "[7, 8", "[9, 8"]


def test_language_flags_apply(tmp_path):
    text = "10 let a = 1 + 2\n20 print a\n30 end\n"
    assert ExportedPage(tmp_path, text).steps[0]["shape"] == "grid"
    assert ExportedPage(tmp_path, text, "--interpret").steps[0]["shape"] == "columns"
    assert len(ExportedPage(tmp_path, text, "-O").steps) < len(ExportedPage(tmp_path, text).steps)


def test_the_page_names_no_address_and_no_folder(tmp_path):
    page = ExportedPage(tmp_path, COUNTS, "--max-steps", 9)
    assert "default-src 'none'" in page.html and "unsafe" not in page.html
    assert re.findall(r"https?://[^\"]+", page.html) == ["http://www.w3.org/2000/svg"]
    assert tmp_path.name not in page.html + repr(page.parts)
    assert ExportedPage(tmp_path, COUNTS, "--max-steps", 9).html == page.html


def test_it_can_be_a_filter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("-").touch()  # which neither dash stands for
    result = plrepl("export", "-", "-o", "-", stdin="begin write(1) end.")
    assert (
        result.status == 0
        and result.out.startswith("<!DOCTYPE")
        and result.out.endswith("</html>\n")
    )


def test_a_failed_export_overwrites_nothing(tmp_path):
    source, link, page = (tmp_path / name for name in ("a.pl0", "link.html", "page.html"))
    source.write_text("begin x := end.")
    link.symlink_to(source)
    page.write_text("last week's")
    for out in (source, link):
        result = plrepl("export", source, "-o", out)
        assert result.status == 2 and "is the source" in result.err
    assert plrepl("export", source, "-o", page).status == 1
    assert (source.read_text(), page.read_text()) == ("begin x := end.", "last week's")
    result = plrepl("export", "-", "-o", Path(tmp_path, "no", "page.html"), stdin="begin end.")
    assert result.status == 2 and "cannot write" in result.err
