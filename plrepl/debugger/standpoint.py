"""Where the user stands: a live program, a moment in its history, and a selected frame."""

from itertools import islice
from typing import Any

from plrepl.common.errors import UserError
from plrepl.debugger.breakpoints import Breakpoints
from plrepl.debugger.expressions import compile_expression, find_place
from plrepl.debugger.locals import Local, find_local
from plrepl.debugger.timeline import Timeline
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Inspector, Place
from plrepl.languages.language import Context, Language, Options
from plrepl.languages.program import Program, Unit
from plrepl.languages.registry import language_named
from plrepl.machines.protocol import Frame, Machine, Value


class Standpoint:
    def __init__(self, lang: str, options: Options, stores: bool) -> None:
        self.lang = lang
        self.language: Language = language_named(lang, options)
        self.stores = stores  # whether each stored value is printed
        self.timeline = self._new_timeline(None)
        self.breakpoints = Breakpoints(self.language, self.timeline)
        self.selected = 0  # the frame, counted from the innermost

    def _new_timeline(self, unit: Unit | None) -> Timeline:
        timeline = Timeline(self.language, unit and unit._replace(main=True))
        timeline.machine.records_stores = self.stores
        return timeline

    @property
    def machine(self) -> Machine[Any]:
        return self.timeline.machine

    @property
    def program(self) -> Program:
        return self.timeline.program

    @property
    def inspector(self) -> Inspector:
        return self.timeline.inspector

    @property
    def paused(self) -> bool:
        return not self.machine.halted

    @property
    def frame(self) -> Frame:
        """The selected frame."""
        if not self.paused:
            return self.inspector.outermost()
        return next(islice(self.inspector.frames(), self.selected, None))

    @property
    def context(self) -> Context:
        return Context(self.program, self.machine, self.inspector.scope_of(self.frame))

    @property
    def output(self) -> str:
        return self.timeline.transcript.between(0, self.machine.steps)

    def expression(self, text: str) -> Expression:
        return compile_expression(self.language, self.inspector, text, self.context.scope)

    def value(self, text: str) -> Value:
        return self.expression(text).value(self.machine, self.frame)

    def place(self, text: str) -> Place:
        return find_place(self.language, self.inspector, text, self.frame)

    def local(self, text: str) -> Local | None:
        """The variable, in all calls, that `PROC.NAME` or a name out of scope means."""
        return find_local(self.inspector, text, self.context.scope)

    def paused_frames(self) -> list[list[Frame]]:
        """The frames of each run that a typed statement has set aside, the latest first."""
        machine, chains = self.machine, []
        current = machine.context()
        for context in reversed(machine.suspended):
            machine.switch(context)
            chains.append(list(self.inspector.frames()))
        machine.switch(current)
        return chains

    def select(self, index: int) -> None:
        self.require_pause()
        count = sum(1 for _ in islice(self.inspector.frames(), max(index, 0) + 1))
        if not 0 <= index < count:
            edge = "innermost" if index < 0 else "outermost"
            raise UserError(f"there is no frame beyond the {edge}", "backtrace lists the frames")
        self.selected = index

    def require_pause(self) -> None:
        if self.paused:
            return
        if not self.machine.steps and not self.program.starts:
            raise UserError("nothing is running", "load FILE, or debug STATEMENT, gives it a start")
        hint = "start begins again, back goes back, and debug STATEMENT steps through a new one"
        raise UserError("nothing is running", hint)
