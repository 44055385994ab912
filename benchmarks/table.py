"""A row of results, and its Markdown."""

from typing import NamedTuple

HEADER = "| What | plrepl | Baseline | Result | Target | Met |\n|---|--:|--:|--:|---|---|"


class Skipped(Exception):
    """A group cannot be measured on this computer. The message says why."""


class Row(NamedTuple):
    what: str
    ours: str
    baseline: str
    result: float
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.result < self.at_least
        return too_low or (self.at_most is not None and self.result > self.at_most)

    def markdown(self) -> str:
        bounds = (("at least", self.at_least), ("at most", self.at_most))
        target = "".join(f"{words} {n:g} {self.unit}" for words, n in bounds if n is not None)
        met = "" if not target else "**no**" if self.missed else "yes"
        result = f"{_figure(self.result)} {self.unit}"
        return f"| {self.what} | {self.ours} | {self.baseline} | {result} | {target} | {met} |"


def _figure(number: float) -> str:
    return f"{number:,.{0 if number >= 100 else 1 if number >= 10 else 2}f}"


def speeds(what: str, ours: float, baseline: float, at_least: float | None = None) -> Row:
    """Compares two rates, in instructions a second."""
    shown = (f"{_figure(rate / 1e6)} M/s" for rate in (ours, baseline))
    return Row(what, next(shown), next(shown), ours / baseline, at_least=at_least)


def times(what: str, ours: float, baseline: float, at_most: float | None = None) -> Row:
    """Compares two times, in seconds."""
    shown = (f"{_figure(seconds * 1000)} ms" for seconds in (ours, baseline))
    return Row(what, next(shown), next(shown), ours / baseline, at_most=at_most)


def latency(what: str, seconds: float, at_most_ms: float | None = None) -> Row:
    return Row(what, "", "", seconds * 1000, "ms", at_most=at_most_ms)
