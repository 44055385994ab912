"""The exceptions that plrepl raises on purpose. Any other exception is a bug."""

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.source import Source, Span


class PlreplError(Exception):
    """The base of all our exceptions. `message` gives the cause, and `hint` says what to try."""

    def __init__(self, message: str = "", hint: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint


class UserError(PlreplError):
    """A user's request that cannot be done. Nothing has changed."""

    @property
    def diagnostic(self) -> Diagnostic:
        """This error as a diagnostic for the whole file, for reports that list only diagnostics."""
        return error(Span(1, 1, 1, 2), "refused", self.message, self.hint)


class CompileError(PlreplError):
    """Source text that does not compile. The message is that of its first error."""

    def __init__(self, source: Source, diagnostics: tuple[Diagnostic, ...]) -> None:
        super().__init__(next((d.message for d in diagnostics if d.is_error), ""))
        self.source = source
        self.diagnostics = diagnostics
