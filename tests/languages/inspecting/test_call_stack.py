"""A deep stack is indexed rather than walked, and gives the same frames."""

import random

import pytest

from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.inspecting import call_stack
from plrepl.languages.language import Options
from tests.shell.driver import Driver

# Frames of one size at first, and then of two sizes in no regular order.
RECURSIONS = {
    "pl0": """\
var n;
procedure small;
  procedure large;
    var a, b;
    call small;
begin
  n := n + 1;
  if (n > 300) and (n * n mod 7 < 2) then call large else call small
end;
begin n := 0; call small end.
""",
    "clike": """\
var n;
func small()
  func large() var a, b; small();
begin
  n := n + 1;
  if n > 300 && n * n % 7 < 2 then large() else small()
end;
small().
""",
}
RUNAWAYS = {
    "pl0": "var n;\nprocedure p;\nbegin\n  n := 1;\n  call p\nend;\ncall p.\n",
    "clike": "var n;\nfunc p(k) return p(k + n);\nprint(p(1)).\n",
}


@pytest.mark.parametrize("lang", RECURSIONS)
def test_the_index_follows_time_and_broken_links(lang, monkeypatch):
    monkeypatch.setattr(call_stack, "_SEGMENT_CELLS", 64)
    rng, session = random.Random(1), Session(lang, Options(native=False))
    session.load(session.language.compile(Source(RECURSIONS[lang])))
    session.step_instructions(20_000)
    machine = session.inspector.machine
    for _ in range(30):
        session.seek(rng.randrange(1000, 20_000))
        assert list(session.call_stack()) == list(session.frames())
        before, frame = machine.snapshot(), rng.choice(list(session.frames()))
        values = [0, -1, frame.base, frame.base - 1, *([2.0, "x"] if lang == "clike" else [])]
        machine.write(frame.base + rng.randrange(3), rng.choice(values))
        stack, frames = session.call_stack(), list(session.frames())
        assert list(stack) == frames
        assert [stack.index_of(frame.base) for frame in frames[::50]] == [
            *range(0, len(frames), 50)
        ]
        machine.restore(before)


@pytest.mark.parametrize("lang", RUNAWAYS)
def test_a_runaway_recursion_is_shown_without_visiting_its_frames(lang, monkeypatch):
    shell = Driver(RUNAWAYS[lang], lang)
    machine, visited = shell.session.inspector.machine, []
    follow_links = machine.follow_links

    def counting(base, lowest):
        bases, next_base = follow_links(base, lowest)
        visited.extend(bases)
        return bases, next_base

    monkeypatch.setattr(machine, "follow_links", counting)
    assert "stack overflow" in shell("continue")
    count = len(shell.session.call_stack())
    assert count > 190_000
    assert f"{count - 15:,} more frames" in shell("backtrace")
    assert "more frames, of p" in shell("stack")
    assert "main" in shell("base-chain") + shell("base-chain n") + shell("explain")
    assert "has over 5,000 cells" in shell("stack all")
    shell(f"frame {count - 2}")
    assert f"#{count - 2}" in shell("backtrace")
    assert len(visited) < count / 5


def test_a_static_chain_as_long_as_the_stack_is_cut():
    shell = Driver("INT 0 4\nCAL 0 2\nINT 0 3\nCAL 0 2\n", "pcode")
    assert "stack overflow" in shell("continue")
    assert len(shell.session.static_chain(shell.session.frame)) == 500
    assert "more frames" in shell("base-chain")
    assert len(shell.session.inspector.stack(20).groups) < 150
