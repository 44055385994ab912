"""Finds a loop that can never end because the step of its counter is zero."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.languages.sml.survey import Survey
from plrepl.machines.simpletron.instructions import ARITHMETIC, BRANCHES, CONDITIONAL, STORING, Op


class Stall(NamedTuple):
    step: int  # the address of the ADD or SUBTRACT
    zero: int  # of its operand
    loop: range


class _Copy(NamedTuple):
    """The value that a word had as a run of straight code began."""

    word: int
    step: int | None = None  # an instruction that has added nothing to it


def stalls(survey: Survey) -> Iterator[Stall]:
    """Only loops in which no branch can ever go another way than it did the first time round."""
    # A string is read into many words, and a built instruction may store anywhere.
    strings = any(op is Op.READSTRING for op, _ in survey.spelt.values())
    code = {at: survey.spelt[at] for at in survey.reached if at in survey.spelt}
    if survey.open_ended or strings or not code.keys().isdisjoint(survey.storers):
        return
    for last, (op, first) in sorted(code.items()):
        if op in BRANCHES and first <= last:
            loop = range(first, last + 1)
            if _goes_round(survey, loop) and (step := _idle_step(survey, loop)) is not None:
                yield Stall(step, code[step][1], loop)


def _goes_round(survey: Survey, loop: range) -> bool:
    """Whether it does, and with no way out and back in, on which anything might change."""
    outside = (address for address in survey.reached if address not in loop)
    if any(entry in loop[1:] for address in outside for entry in survey.successors(address)):
        return False
    found = {loop[0]}
    for address in loop:
        if address in found:
            found.update(survey.successors(address))
    return loop[-1] in found


def _idle_step(survey: Survey, loop: range) -> int | None:
    """The instruction that should change what the loop tests, if nothing there does."""
    targets = {operand for op, operand in survey.spelt.values() if op in BRANCHES}
    held: dict[int, _Copy | None] = {}  # None is a value that may be new
    stores: list[tuple[int, _Copy | None]] = []
    tested: set[int] = set()
    value: _Copy | None = None
    sources: set[int] | None = None  # the words that the accumulator depends on, if known
    for address in loop:
        op, operand = survey.spelt.get(address, (Op.HALT, 0))
        if address in targets:
            held, value, sources = {}, None, None
        if op is Op.LOAD:
            value = held.get(operand, _Copy(operand))
            sources = {value.word if value else operand}
        elif op in (Op.ADD, Op.SUBTRACT) and _is_zero(survey, operand):
            value = value and value._replace(step=address)
        elif op in ARITHMETIC:
            value, sources = None, sources and sources | {operand}
        elif op in STORING:
            held[operand] = value if op is Op.STORE else None
            stores.append((operand, held[operand]))
        elif op in CONDITIONAL:
            if sources is None:
                return None
            tested |= sources
    counters = [(word, stored) for word, stored in stores if word in tested]
    if any(stored is None or stored.word != word for word, stored in counters):
        return None
    return next((stored.step for _, stored in counters if stored and stored.step is not None), None)


def _is_zero(survey: Survey, address: int) -> bool:
    return address not in survey.storers and survey.words.get(address, 0) == 0
