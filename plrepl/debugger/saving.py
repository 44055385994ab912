"""Checks that a saved program does what the entries did, by running it."""

from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.datatypes import show_value

_MAX_STEPS = 2_000_000  # past these, only the output so far is compared


def saving_warnings(session: Session, text: str) -> list[str]:
    """Say how `text`, the saved form of the session's program, behaves differently from it."""
    left_out = (line for line in session.paused_entries() if line.rstrip(";") not in text)
    warnings = [f"Left out, as it was typed while a run was paused: {line}" for line in left_out]
    units = session.program.units
    for reason in session.language.saving_warnings(units):
        warnings.append(f"The saved program may behave differently: {reason}.")
    # Stored lines are a program already, and the statements typed beside them are no part of it.
    is_stored = session.program.line_names or any(unit.is_replacement for unit in units)
    if not (warnings or is_stored) and (difference := _first_difference(session, text)):
        warnings.append(f"The saved program behaves differently: {difference}.")
    return warnings


def _first_difference(session: Session, text: str) -> str:
    steps = min(2 * session.steps + 1000, _MAX_STEPS)
    trial = Session(session.lang, session.language.options, max_steps=steps, stores=session.stores)
    unit = trial.language.compile(Source(text))
    if errors := [diagnostic for diagnostic in unit.diagnostics if diagnostic.is_error]:
        return f"line {errors[0].span.line} does not compile, since {errors[0].message}"
    trial.queue_input(session.all_input)
    stop = trial.load(unit, run=True)
    output, saved_output = session.output, trial.output
    both_ended = not session.paused and stop.reason not in (StopReason.LIMIT, StopReason.INPUT)
    agree_so_far = output.startswith(saved_output) or saved_output.startswith(output)
    if not agree_so_far or (both_ended and output.strip() != saved_output.strip()):
        return "its output is not what was printed here"
    values, saved_values = session.inspector.global_variables(), trial.inspector.global_variables()
    for name in values if both_ended else ():
        if name in saved_values and values[name] != saved_values[name]:
            value = show_value(saved_values[name], in_full=False)[:60]
            wanted = show_value(values[name], in_full=False)[:60]
            return f"it ends with {name} = {value}, and not {wanted}"
    return ""
