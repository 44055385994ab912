"""The layouts of the full-screen view."""

import re

import pytest

from plrepl.languages.registry import LANGUAGES
from tests.terminal.test_tui import SAMPLES, viewing  # noqa: F401  (a fixture)

NAMES = ["total", "count", "largest", "smallest"]
LONG = "var {};\nbegin\n" + "  total := 1;\n" * 30 + "end."


@pytest.fixture
def view_of(viewing):  # noqa: F811
    return viewing


def titles(view, size):
    return set(re.findall(r"(?m)(?:─|^) (code|stack|memory|variables|output) ", view.look(*size)))


@pytest.mark.parametrize("size", [(60, 20), (80, 24), (120, 40)])
@pytest.mark.parametrize("lang", LANGUAGES)
def test_w_goes_through_the_layouts_and_back(view_of, lang, size):
    @view_of(SAMPLES[lang], lang)
    def _(view):
        first = titles(view, size)
        machine = first - {"code", "variables", "output"}
        assert len(first) == 4 and "w layout" in view.lines[-1]
        for panes in {"variables", "output"}, {*machine, "output"}, {"code", "output"}, first:
            view.press("w")
            assert titles(view, size) == panes and "─ sample." in view.lines[0]
            assert ("next:" in view.look()) == (panes != {"variables", "output"})
        view.press("?")
        assert "change the layout" in view.look()


@pytest.mark.parametrize(
    ("size", "keys", "least"), [((60, 20), "", 6), ((80, 24), "", 11), ((60, 20), "w", 16)]
)
def test_the_source_has_room_and_no_variable_is_cut_off(view_of, size, keys, least):
    @view_of(LONG.format(", ".join(NAMES)))
    def _(view):
        view.press("s" * 15 + keys)
        text = view.look(*size)
        assert text.count("total := 1;") >= least
        assert all(re.search(rf"{name} = [1?]", text) for name in NAMES)


def test_of_too_many_variables_the_changed_one_is_shown_and_the_rest_are_marked(view_of):
    @view_of(LONG.format(", ".join([*(f"v{n}" for n in range(200)), "total"])))
    def _(view):
        view.press("s")
        assert "total = 1 (new)" in view.look(60, 20) and "... see :vars" in view.look()
