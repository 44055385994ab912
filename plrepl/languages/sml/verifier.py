"""What `plrepl check` finds in SML without running it."""

from collections.abc import Iterator

from plrepl.common.diagnostics import Diagnostic, error, in_source_order, warning
from plrepl.common.source import Span
from plrepl.languages.program import Unit
from plrepl.languages.sml import homework
from plrepl.languages.sml.stalls import stalls
from plrepl.languages.sml.survey import Survey, survey_of
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.instructions import BRANCHES, CONDITIONAL, Op

Finding = tuple[int, Fault]  # the address to blame, and why


def verify(unit: Unit) -> tuple[Diagnostic, ...]:
    survey = survey_of(unit)

    def span(address: int) -> Span:
        return unit.debug_info[address].span if address in unit.debug_info else Span(1, 1, 1, 2)

    errors = (*_dead_ends(survey), *overwrites(survey))
    doubts = (*_unset(survey), *zero_steps(survey), *unpatched(survey), *_code_as_data(survey))
    return in_source_order(
        report(span(address), fault.code, fault.message, fault.hint)
        for report, findings in ((error, errors), (warning, doubts))
        for address, fault in findings
    )


def _dead_ends(survey: Survey) -> Iterator[Finding]:
    for address, before in survey.reached.items():
        if address not in survey.spelt and address not in survey.built:
            fault = homework.not_an_instruction(survey, address, survey.words.get(address, 0))
            misspelt = fault.code in ("lost-zero", "bad-opcode")
            yield address if misspelt or before is None else before, fault


def overwrites(survey: Survey) -> Iterator[Finding]:
    """A word that has had its turn may serve as a variable."""
    for address, writers in survey.storers.items():
        if address in survey.spelt and address in survey.reached and address not in survey.built:
            for writer in writers:
                if writer in survey.reached and address in survey.reach(survey.successors(writer)):
                    yield writer, homework.overwritten(survey, writer, address)
                    break


def _unset(survey: Survey) -> Iterator[Finding]:
    for address in survey.never_set():
        reader = survey.fetchers[address][0]
        yield reader, homework.never_set(survey, reader, address)


def zero_steps(survey: Survey) -> Iterator[Finding]:
    """A file that gives 0 for a constant is suspect only where that cannot have been meant."""
    reported = set(survey.never_set())
    for stall in stalls(survey):
        if stall.zero not in reported:
            reported.add(stall.zero)
            yield stall.step, homework.stalled(survey, stall)


def unpatched(survey: Survey) -> Iterator[Finding]:
    """A branch to 00 is suspect only where there is code that nothing leads to."""
    lost = [
        address
        for address in survey.spelt
        if address not in survey.reached and address - 1 in survey.reached
        if address - 1 in survey.spelt and not survey.is_data(address)
    ]
    for address, (op, operand) in survey.spelt.items():
        if op in BRANCHES and operand == 0 and address in survey.reached and not survey.open_ended:
            # A loop that runs until its input ends has an idle HALT after it.
            ahead = [
                a for a in lost if a > address and (op in CONDITIONAL or a not in survey.halts)
            ]
            if ahead:
                name = survey.dialect.address_name
                message = f"{homework.describe(survey, address)} goes to {name(0)}"
                message += f", and nothing leads to the code at {name(ahead[0])}"
                hint = "a jump forward has operand 00 until pass 2 fills it in from flags"
                yield address, Fault("unpatched", message, hint)


def _code_as_data(survey: Survey) -> Iterator[Finding]:
    for address, readers in survey.fetchers.items():
        running = address in survey.spelt and address in survey.reached
        if running and address not in survey.storers and not survey.open_ended:
            op = survey.spelt[address][0]
            where = survey.dialect.address_name(address)
            message = (
                f"{homework.describe(survey, readers[0])} uses the {op.name} at {where} as data"
            )
            hint = "check the operand" if op is not Op.HALT else "data starts after the HALT"
            yield readers[0], Fault("code-as-data", message, hint)
