"""Records a lecture for a page, with one step for each key press."""

from rich.text import Text

from plrepl.common.text import escape_controls
from plrepl.debugger.session import Session
from plrepl.lessons.export.prose import prose_nodes
from plrepl.lessons.export.recording import PageStep, Recording
from plrepl.lessons.export.step_recorder import StepRecorder
from plrepl.views.carets import Pieces
from plrepl.views.screen import Viewport, styled_runs, wrap_line

_MAX_OUTPUT = 5_000  # bytes, in the output pane; an entry's reply keeps all of its own output


class LectureRecorder:
    """A display for a lecture's player. It collects what each step shows."""

    viewport = Viewport(width=66, height=40)

    def __init__(self) -> None:
        self.recording = Recording("lecture")
        self._pieces: Pieces = []  # shown since the last step
        self._state: PageStep = {}  # of the machine, after the last entry

    def show(self, view: Text) -> None:
        if self._pieces and not self._pieces[-1][0].endswith("\n"):
            self.write("\n")
        for line in view.split(allow_blank=True):
            for row in wrap_line(line, self.viewport.width):
                for text, styles in styled_runs(row):
                    self._pieces.append((text, " ".join(filter(None, [str(row.style), *styles]))))
                self.write("\n")

    def write(self, text: str) -> None:
        if text:
            self._pieces.append((text, ""))

    def add_prose(self, markdown: str, session: Session) -> None:
        self._pieces.clear()  # the terminal's version of this prose
        self._state = self._state or self._record_state(session)
        self.recording.add_step(self._state | {"act": "prose", "said": prose_nodes(markdown)})

    def add_reply(self, kind: str, session: Session, answer: str) -> None:
        """Add what has been shown since the last step, without the blank lines around it."""
        not_blank = [n for n, (text, _) in enumerate(self._pieces) if text != "\n"] or [0]
        reply, self._pieces = self._pieces[not_blank[0] : not_blank[-1] + 1], []
        self._state = self._record_state(session)
        self.recording.add_step(self._state | {"act": kind, "said": reply, "answer": answer})

    def _record_state(self, session: Session) -> PageStep:
        recorder = StepRecorder(self.recording, session.inspector, session.language.lexer)
        output = session.last_output(_MAX_OUTPUT)
        output_id = self.recording.store((None, escape_controls(output), "")) if output else None
        return recorder.record_step(session.frame, session.changed) | {"output": output_id}
