"""Steps exported pages in headless Chromium."""

import pytest

from tests.every_language import SAMPLES
from tests.lessons.export.browser import Browser, find_browser
from tests.lessons.export.pages import ExportedPage

PHONE = (360, 700)
MARKUP = "</script><script>alert(1)</script><img src=x onerror=alert(2)><!-- &amp;"
NESTED = """var x;
procedure show;
  write(x);
procedure caller;
  var y;
  begin y := 2; call show end;
begin
\tx := 20 + 1;
  call caller
end.
"""
LECTURE = f"""# Sums <i>& more</i>

Some *prose*, {MARKUP}, [bad](javascript:alert(3)) ![picture](x.png) [good](https://plrepl.test/).

```plrepl pl0
var x;
x := 6
```

```plrepl predict
x := x * 7
p x
```
"""

# For each arrow, the address of the row where it starts, and the base of the frame where it ends.
ARROW_ENDS = """{
  const level = (end, rows) => {
    const { top, bottom } = e.querySelector(end).getBoundingClientRect(), y = (top + bottom) / 2;
    const holds = (box) => box.top < y && y < box.bottom;
    return [...document.querySelectorAll(rows)].find((row) => holds(row.getBoundingClientRect()));
  };
  const [start, end] = [level('circle', '.slot'), level('.head', '.box-title')];
  return [start.firstChild.textContent, end.dataset.base].map(Number);
}"""


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(find_browser(), tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    """Whatever a test does, the page must raise nothing and fetch nothing."""
    yield chromium
    assert chromium.errors == []
    assert {url.partition("#")[0].rpartition("/")[2] for url in chromium.requests} == {"page.html"}


def step(browser):
    return int(browser.text("#count b"))


def test_keys_buttons_slider_and_address(browser, tmp_path):
    page = ExportedPage(tmp_path, NESTED)
    last = len(page.steps) - 1
    browser.open(page.path)
    browser.press("ArrowLeft", "ArrowDown")
    assert (step(browser), browser.text("mark")) == (2, "x := 20 + 1")
    browser.press("ArrowRight", "ArrowRight")
    assert browser.text("mark") == "20 + 1"
    assert browser.text("#code .current .instruction") == "OPR 0 2"
    assert "21" in browser.text("#explanation")
    bars = browser.each(".current", "getComputedStyle(e).borderLeftColor")
    other = browser.each("[data-line='9']", "getComputedStyle(e).borderLeftColor")
    assert bars[0] == bars[1] != other[0]
    browser.click("#statement-forward")
    assert browser.text("#variables") == "Variablesx = 21new"
    browser.wait("location.hash === '#step=6'")
    browser.press("End", "ArrowRight")
    assert (step(browser), browser.text("#output pre")) == (last, "21\n")
    assert "has ended" in browser.text("#explanation")
    browser.click("#slider")
    assert abs(step(browser) - last / 2) <= 1 and browser.text("#output pre") == ""
    browser.value("location.hash = '#step=3'")
    browser.wait("document.querySelector('#count b').textContent === '3'")
    browser.click("#play")
    browser.wait("document.querySelector('#count b').textContent !== '3'")
    browser.click("#first")
    assert (step(browser), browser.each("#play", "e.ariaPressed")) == (0, ["false"])


def test_arrows_join_each_link_to_its_frame(browser, tmp_path):
    browser.open(ExportedPage(tmp_path, NESTED).path)
    browser.click("[data-line='3']")
    assert browser.each(".frame-name") == ["show", "caller", "main"]
    assert sorted(browser.each(".arrow.static_link", ARROW_ENDS)) == [[5, 1], [9, 1]]
    assert sorted(browser.each(".arrow.dynamic_link", ARROW_ENDS)) == [[6, 1], [10, 5]]


def test_a_cut_run_says_so_and_opens_at_its_address(browser, tmp_path):
    page = ExportedPage(tmp_path, "procedure p; call p; call p.", "--max-steps", 100)
    browser.open(page.path, "#step=99999")
    assert (step(browser), browser.text("#ending")) == (100, "Cut at step 100")
    assert "limit of 100 steps" in browser.text(".remark.limit")
    assert "more frames" in browser.text(".slot.fold")


def test_a_fault_is_shown_at_its_step_only(browser, tmp_path):
    browser.open(
        ExportedPage(tmp_path, "begin write(1 / (1 - 1)) end.").path, "#nonsense", scheme="dark"
    )
    assert step(browser) == 0 and browser.text(".remark.fault") == ""
    browser.click("#ending")
    assert "division by zero" in browser.text(".remark.fault")
    assert browser.each("body", "getComputedStyle(e).backgroundColor") == ["rgb(17, 19, 25)"]


@pytest.mark.parametrize("sample", SAMPLES[2::2] + SAMPLES[7:], ids=lambda sample: sample.lang)
def test_each_shape_on_a_phone(sample, browser, tmp_path):
    page = ExportedPage(tmp_path, sample.text, "--lang", sample.lang)
    browser.open(page.path, size=PHONE)
    flags = browser.value(
        f"Array.from({{ length: {len(page.steps)} }}, () => {{"
        "document.getElementById('forward').click();"
        "const marks = '#machine :is(.slot, .register-box, .words .changed) .sign';"
        "return document.querySelector(marks)?.textContent; })"
    )
    assert {"new", "◆"} & set(flags)
    assert browser.each("html", "[e.scrollWidth, e.scrollHeight]") == [list(PHONE)]
    assert browser.each("#machine .pane", "e.scrollWidth <= e.clientWidth") == [True]
    browser.click("[data-pane='output']")
    visible = browser.each("section", "e.offsetHeight && e.id")
    assert list(filter(None, visible)) == ["source", "output"]
    assert browser.text("#output pre").split()[-1] == "6"


def test_a_programs_text_is_never_read_as_markup(browser, tmp_path):
    name = "<img src=x onerror=alert(4)>$title.clike"
    text = f'// {MARKUP}\nvar s; begin s := "😀{MARKUP}"; print(s) end.\n'
    browser.open(ExportedPage(tmp_path, text, name=name).path, "#step=999")
    assert browser.each("#source .text") == text.splitlines()
    assert browser.each("title, header h1") == [name, name]
    assert all(MARKUP in browser.text(pane) for pane in ("#output", "#variables", "#code"))
    assert browser.each("script, img", "e.tagName") == ["SCRIPT", "SCRIPT"]
    browser.press("ArrowUp")
    assert browser.text("mark") == "print(s)"


def test_a_lecture_forwards_and_back_with_a_question(browser, tmp_path):
    browser.open(ExportedPage(tmp_path, LECTURE, name="lecture.md").path)
    assert browser.text("#transcript h1") == "Sums <i>& more</i>"
    assert MARKUP.removesuffix("amp;") in browser.text("#transcript p")
    assert browser.each("a, img, i", "e.href") == ["https://plrepl.test/"]
    browser.press("ArrowRight", " ", "ArrowRight")
    assert "Predict" in browser.text(".latest") and "42" not in browser.text("main")
    browser.press("4", "1", "Enter")
    assert browser.text(".verdict") == "✗ Not 41." and "x = 42" in browser.text("#variables")
    browser.press("ArrowLeft")
    assert "42" not in browser.text("main")
    browser.value("document.querySelector('#transcript input').select()")
    browser.value("document.querySelector('#transcript input').focus()")
    browser.press(*"+042")
    browser.click("#transcript button")
    assert browser.text(".verdict") == "✓ +042 is right."
    browser.press("Home")
    assert browser.each("#transcript > *", "e.className") == ["prose latest"]


@pytest.mark.parametrize(("required", "outcome"), [("", pytest.skip), ("1", pytest.fail)])
def test_without_a_browser(required, outcome, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PLREPL_REQUIRE_BROWSER", required)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="no browser") as end:
        find_browser()
    assert end.type is outcome.Exception
