"""Prints errors and warnings on standard error, in colour if that is a terminal.

Views are imported late, since most runs have nothing to report.
"""

import sys
from collections.abc import Iterable

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import escape_controls


def report_diagnostics(diagnostics: Iterable[Diagnostic], source: Source) -> None:
    if not (ordered := in_source_order(diagnostics)):
        return
    from plrepl.views.carets import diagnostic_pieces, source_line

    width = 100
    if sys.stderr.isatty():
        from shutil import get_terminal_size

        width = get_terminal_size().columns
    for diagnostic in ordered:
        line = source_line(source, diagnostic.span.line)
        _write(diagnostic_pieces(diagnostic, source.name, line, width))


def report_error(error: UserError) -> None:
    from plrepl.views.carets import error_pieces

    _write(error_pieces(error))


def report_skipped(paths: Iterable[str]) -> None:
    for path in paths:
        message = f"skipped {path}: give its name on the command line to include it\n"
        _write([(escape_controls(message), "warning")])


def _write(pieces: list[tuple[str, str]]) -> None:
    sys.stdout.flush()
    if sys.stderr.isatty():
        from plrepl.views.screen import Screen, text_from_pieces

        Screen(file=sys.stderr).show(text_from_pieces(pieces))
    else:
        sys.stderr.write("".join(text for text, _ in pieces))
