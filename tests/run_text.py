"""Runs a compiled file to its end."""

from plrepl.running.runner import Run, error_result, text_reader


def run_unit(language, unit, input_text="", *, max_steps=None, stores=None):
    """On input that is all there. A unit with errors gives those as its result."""
    if unit.failed:
        return error_result(unit.diagnostics)
    return Run(language, unit, text_reader(input_text), max_steps=max_steps, stores=stores).finish()
