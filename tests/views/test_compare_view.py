import pytest

from plrepl.compare.report import ComparisonReport
from plrepl.views.compare import comparison_view
from plrepl.views.grading import progress_bar
from plrepl.views.screen import Viewport
from tests.compare.planting import compare_texts

SOURCE = "10 input n\n20 if n == 0 goto 40\n30 print n\n40 end\n"
CODE = "+1099\n+2099\n+3198\n+4105\n+1199\n+4300\n"


@pytest.mark.parametrize("width", [60, 80, 120])
def test_both_runs_fit_side_by_side_with_their_outcomes(width):
    report = ComparisonReport(compare_texts(SOURCE, CODE, "simple", "0"))
    view = comparison_view(report, Viewport(width))
    (row,) = (line for line in view.plain.splitlines() if "> 03" in line)
    left, right = row.split(">")
    assert len(row) <= width
    assert (left.split()[-1], right.split()[-2:]) == ("jumps", ["goes", "on"])


def test_the_progress_bar_fits_its_terminal():
    bar = progress_bar(100, 200, 3, Viewport(40, unicode=False))
    assert bar == "########......... 100/200, 3 not passed"
