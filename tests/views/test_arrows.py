"""Follows every drawn link, on generated call stacks, and checks it against the machine."""

import random
import re

import pytest

from plrepl.languages.language import Options
from plrepl.terminal.tui.layout import Pane
from plrepl.terminal.tui.panes import pane_content
from plrepl.views.screen import Viewport
from tests.generators.calls import call_chain
from tests.shell.driver import Driver
from tests.shell.samples import NESTED
from tests.views.arrow_reader import Drawing

SEEDS = range(40)
SCREENS = (60, 20), (80, 24), (120, 40)
PANES = (34, 7), (37, 14), (37, 32), (60, 11), (80, 17)


def paused(seed):
    """At the deepest call, a few instructions on. Some stacks have a link that was overwritten."""
    rng, (text, deepest) = random.Random(seed), call_chain(seed)
    shell = Driver(text, options=Options(dialect="pm0") if seed % 8 == 3 else None)
    shell("watch stop if stop = 1", "continue", f"stepi {rng.randint(1, 5)}")
    frames = list(shell.session.inspector.frames())
    assert len(frames) == deepest + 1
    if seed % 4 == 1 and deepest > 2:
        for frame in rng.sample(frames[1:-1], 2):
            shell(f"set *{frame.base} = {rng.choice([2, *(each.base for each in frames)])}")
    return shell


def pane(shell, viewport):
    return "\n".join(
        row.plain for row in pane_content(Pane.MACHINE, shell.shell, None, viewport).rows
    )


def pictures(shell, unicode):
    """Each form of the picture, with the room that it must fit in."""
    for width, height in SCREENS:
        shell.viewport = Viewport(width, height, unicode)
        yield shell("stack"), width, height - 3
    yield shell("stack all"), shell.viewport.width, None
    shell.viewport = Viewport(unicode=unicode, styled=False, piped=True)
    yield shell("stack"), shell.viewport.width, None
    for width, height in PANES:
        yield pane(shell, Viewport(width, height, unicode)), width, height


def links(shell):
    """By kind, and then by the index of a frame: the index of the frame that its link names."""
    frames = list(shell.session.inspector.frames())
    index_of = {frame.base: index for index, frame in enumerate(frames)}
    static = [index_of.get(frame.static_link) for frame in frames]
    return {"SL": static, "DL": [*range(1, len(frames)), None]}


def check_arrows(text, shell):
    drawing, leads_to = Drawing(text), links(shell)
    frame_at, arrows = drawing.frames(), drawing.arrows()
    inspector = shell.session.inspector
    names = [inspector.frame_name(frame) for frame in inspector.frames()]
    for side, start, ends in arrows:
        assert drawing.title(start) or f" {side}" in drawing.inside(start)
        assert [frame_at[end] for end in ends] == [leads_to[side][frame_at[start]]]
        assert drawing.title(ends[0]) == names[frame_at[ends[0]]]
    # A static link with no arrow says in words where it leads.
    drawn = {frame_at[start] for side, start, _ in arrows if side == "SL"}
    for index in set(frame_at) - drawn - {None, len(names) - 1}:
        words = " ".join(drawing.inside(row) for row, at in enumerate(frame_at) if at == index)
        target = leads_to["SL"][index]
        assert re.search(rf"SL +to {'no' if target is None else names[target]}\b|\.\.\.", words)
    assert 0 in drawn


@pytest.mark.parametrize("seed", SEEDS)
def test_each_arrow_arrives_at_the_frame_that_its_link_names_and_at_no_other(seed):
    shell = paused(seed)
    for unicode in True, False:
        for text, _, _ in pictures(shell, unicode):
            print(text)
            assert unicode or text.isascii()
            check_arrows(text, shell)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_picture_fits_and_keeps_what_matters(seed):
    shell = paused(seed)
    machine, count = shell.session.inspector.machine, len(links(shell)["SL"])
    effect = machine.effect()
    used = {cell for cell in (*effect.reads, *effect.writes) if cell <= machine.top}
    full_height = len(Drawing(shell("stack all")).rows)
    for text, width, height in pictures(shell, unicode=True):
        print(text)
        rows, drawing = text.split("\n"), Drawing(text)
        assert max(map(len, rows)) <= width
        assert height is None or len(rows) <= height
        assert {0, links(shell)["SL"][0]} <= set(drawing.frames())
        addresses = re.findall(r"[│┤] +(\d+) ", text)
        assert used <= set(map(int, addresses))
        if (width, height) in PANES:
            assert len(rows) == min(height, full_height + 1)
            if count + len(used) <= height:
                assert set(drawing.frames()) == set(range(count))


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_base_chain_leads_from_each_frame_to_the_one_that_its_link_names(seed):
    shell = paused(seed)
    leads_to = links(shell)
    for width, height in SCREENS:
        shell.viewport = Viewport(width, height, unicode=seed % 4 == 0)
        rows = shell("base-chain").split("\n")
        print(*rows, sep="\n")
        assert len(rows) <= height - 3 and max(map(len, rows)) <= width
        middle = rows[0].index("dynamic")
        for side, columns in ("SL", slice(middle)), ("DL", slice(middle, None)):
            column = "\n".join(row[columns].strip() for row in rows[2:-2])
            arrows = re.findall(r"#(\d+) .*\n(?=(?:[│|].*\n)*[▼v].*\n#(\d+))", column)
            assert len(arrows) == len(re.findall(r"(?m)^[▼v]", column)) > 0
            assert all(leads_to[side][int(start)] == int(end) for start, end in arrows)


@pytest.mark.parametrize("size", PANES)
def test_the_second_b_is_seen_to_reach_a(size):
    shell = Driver(NESTED)
    shell("break 10 if calls = 2", "continue")
    drawing = Drawing(pane(shell, Viewport(*size)))
    frame_at = drawing.frames()
    static = [(frame_at[a.start], frame_at[a.ends[0]]) for a in drawing.arrows() if a.side == "SL"]
    assert static == [(0, 3), (1, 2), (2, 3), (3, 4)]


def test_the_reader_notices_lines_that_touch():
    """Here the lower B's own link runs into the arrow that points at it."""
    drawing = Drawing(
        "     ╭─ B ─────╮\n╭────┤ 17 5 SL │\n│ ╭──┤ 13 9 SL │\n├─┴─▶┤  9 5 SL │\n╰───▶│  5 1 SL │"
    )
    assert [arrow.ends for arrow in drawing.arrows()] == [[3, 4], [3, 4]]
