"""Films a lecture, a step for each key. It is the display that the lecture's player writes to."""

from typing import Any

from rich.text import Text

from plrepl.common.text import printable
from plrepl.debugger.session import Session
from plrepl.lessons.export.camera import StepRecorder
from plrepl.lessons.export.film import Recording
from plrepl.lessons.export.prose import prose_nodes
from plrepl.views.carets import Pieces
from plrepl.views.screen import Viewport, styled_runs, wrapped

_OUTPUT_KEPT = 5_000  # bytes, in the output pane; each entry's own output is kept whole


class FilmedLecture:
    viewport = Viewport(width=66, height=40)

    def __init__(self, film: Recording) -> None:
        self.cut = ""  # why the page ends early, if it does
        self._film = film
        self._said: Pieces = []
        self._scene: dict[str, Any] | None = None

    def show(self, view: Text) -> None:
        if self._said and not self._said[-1][0].endswith("\n"):
            self.write("\n")
        for line in view.split(allow_blank=True):
            for row in wrapped(line, self.viewport.width):
                self._said += [*_pieces(row), ("\n", "")]

    def write(self, text: str) -> None:
        self._said += [(text, "")] * bool(text)

    def add_prose(self, markdown: str, session: Session) -> None:
        self._said.clear()  # the terminal's rendering of it
        self._scene = self._scene or self._take(session)
        self._add({"act": "prose", "said": prose_nodes(markdown)})

    def add_reply(self, act: str, session: Session, answer: str = "") -> None:
        """All that has been shown since the last step: an "entry", "question" or "answer"."""
        said, self._said = self._said, []
        inked = [n for n, (text, _) in enumerate(said) if text != "\n"] or [0]
        self._scene = self._take(session)
        self._add({"act": act, "said": said[inked[0] : inked[-1] + 1], "answer": answer})

    def _add(self, step: dict[str, Any]) -> None:
        if limit := self._film.add({**(self._scene or {}), **step}):
            self.cut = self._film.cut("lecture", limit)

    def _take(self, session: Session) -> dict[str, Any]:
        camera = StepRecorder(self._film, session.inspector, session.language.lexer)
        output = session.last_output(_OUTPUT_KEPT)
        chain = self._film.part((None, printable(output), "")) if output else None
        return {**camera.take(session.frame, session.changed), "output": chain}


def _pieces(row: Text) -> Pieces:
    runs = styled_runs(row)
    return [(text, " ".join(filter(None, [str(row.style), *styles]))) for text, styles in runs]
