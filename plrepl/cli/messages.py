"""Prints errors and warnings on standard error, in colour if that is a terminal."""

import sys
from collections.abc import Iterable

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import escape_controls
from plrepl.views.carets import Pieces, diagnostic_pieces, error_pieces, source_line


def report_diagnostics(diagnostics: Iterable[Diagnostic], source: Source) -> None:
    width = 100
    if sys.stderr.isatty():
        from shutil import get_terminal_size

        width = get_terminal_size().columns
    for diagnostic in in_source_order(diagnostics):
        line = source_line(source, diagnostic.span.line)
        _write(diagnostic_pieces(diagnostic, source.name, line, width))


def report_error(error: UserError) -> None:
    _write(error_pieces(error))


def report_skipped(paths: Iterable[str]) -> None:
    for path in paths:
        message = f"skipped {path}: give its name on the command line to include it\n"
        _write([(escape_controls(message), "warning")])


def _write(pieces: Pieces) -> None:
    sys.stdout.flush()
    if sys.stderr.isatty():
        from plrepl.views.screen import Screen, text_from_pieces

        Screen(file=sys.stderr).show(text_from_pieces(pieces))
    else:
        sys.stderr.write("".join(text for text, _ in pieces))
