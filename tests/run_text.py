"""Runs a compiled file to its end."""

from plrepl.running.runner import Run, lines_of, refused


def run_unit(language, unit, input_text="", *, max_steps=None, stores=None):
    """On input that is all there. A unit with errors gives those as its result."""
    if unit.failed:
        return refused(unit.diagnostics)
    return Run(language, unit, lines_of(input_text), max_steps=max_steps, stores=stores).finish()
