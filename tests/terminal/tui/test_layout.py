"""The layouts of the full-screen view."""

import re
from itertools import combinations, product

import pytest

from plrepl.languages.registry import LANGUAGES
from plrepl.terminal.tui.layout import Box, Pane, PaneLayout, SizeHints, arrange_panes
from tests.terminal.tui.driver import SAMPLES, in_view

TITLE = re.compile(r"(?m)(?:─|^) (code|stack|memory|variables|output) ")
NAMES = ["total", "count", "largest", "smallest"]
LONG = "var {};\nbegin\n" + "  total := 1;\n" * 30 + "end."


def titles(view, size):
    return set(TITLE.findall(view.capture(*size)))


@pytest.mark.parametrize("size", [(60, 20), (80, 24), (120, 40)])
@pytest.mark.parametrize("lang", LANGUAGES)
def test_w_goes_through_the_layouts_and_back(lang, size):
    @in_view(SAMPLES[lang], lang)
    def _(view):
        first = titles(view, size)
        machine = first - {"code", "variables", "output"}
        assert len(first) == 4 and "w layout" in view.lines[-1]
        for panes in {"variables", "output"}, {*machine, "output"}, {"code", "output"}, first:
            view.press("w")
            assert titles(view, size) == panes and "─ sample." in view.lines[0]
            assert ("next:" in view.capture()) == (panes != {"variables", "output"})
        view.press("?")
        assert "change the layout" in view.capture()


@pytest.mark.parametrize(
    ("size", "keys", "min_lines"), [((60, 20), "", 6), ((80, 24), "", 11), ((60, 20), "w", 16)]
)
def test_the_source_has_room_and_no_variable_is_cut_off(size, keys, min_lines):
    @in_view(LONG.format(", ".join(NAMES)))
    def _(view):
        view.press("s" * 15 + keys)
        text = view.capture(*size)
        assert text.count("total := 1;") >= min_lines
        assert all(re.search(rf"{name} = [1?]", text) for name in NAMES)


def test_of_too_many_variables_the_changed_one_is_shown_and_the_rest_are_marked():
    @in_view(LONG.format(", ".join([*(f"v{n}" for n in range(200)), "total"])))
    def _(view):
        view.press("s")
        assert "total = 1 (new)" in view.capture(60, 20) and "... see :vars" in view.capture()


def test_panes_never_overlap_or_leave_the_screen():
    sizes = product(range(1, 200, 3), range(1, 60, 2), (20, 90), (False, True), PaneLayout)
    for width, height, source, grid, layout in sizes:
        area, hints = Box(0, 0, width, height), SizeHints(source, source, grid)
        boxes = arrange_panes(area, hints, layout, None)
        for x, y, w, h in boxes.values():
            assert 0 <= x < x + w <= width and 0 <= y <= y + h <= height
        for a, b in combinations(boxes.values(), 2):
            apart = a.x + a.width <= b.x or b.x + b.width <= a.x
            assert apart or a.y + a.height <= b.y or b.y + b.height <= a.y
        assert set(boxes) == set(Pane) or layout is not PaneLayout.ALL or width < 60 or height < 10
