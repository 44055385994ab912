"""The file that a session has loaded, and how it has changed on the disk since."""

from plrepl.common.errors import UserError
from plrepl.common.reading import is_file, read_source
from plrepl.common.source import Source
from plrepl.common.text import pluralize

_MAX_LINES_COMPARED = 10_000


class SourceFile:
    def __init__(self) -> None:
        self.path: str | None = None  # what `reload` and `edit` open
        self.encoding: str | None = None  # None if it is to be detected
        self.source: Source | None = None  # the text as it was loaded

    def read(self) -> Source:
        """Return the text as it is on the disk now."""
        if self.path is None:
            raise UserError("no file has been loaded", "use 'load FILE'")
        return read_source(self.path, self.encoding)

    def read_if_changed(self) -> Source | None:
        if self.source is None or self.source.name != self.path or not is_file(self.source.name):
            return None
        source = self.read()
        return None if _content(source) == _content(self.source) else source


def change_summary(old: Source, new: Source) -> str:
    """Describe the difference between two texts, as in `2 lines changed`."""
    from difflib import SequenceMatcher

    if _content(old) == _content(new):
        return "no line has changed"
    if old.binary or new.binary or len(old.lines) + len(new.lines) > _MAX_LINES_COMPARED:
        return "it has changed"
    edits = SequenceMatcher(None, old.lines, new.lines, autojunk=False).get_opcodes()
    count = sum(max(b - a, d - c) for kind, a, b, c, d in edits if kind != "equal")
    return f"{pluralize(count, 'line')} changed"


def _content(source: Source) -> str | bytes:
    # The text of an object file is only a listing, made as it was loaded.
    return source.binary or source.text
