"""`Shell`, which is handed entries as text, and shows what they do.

It never waits. When it needs an answer, its prompt changes and the next entry is that answer. So
the same Shell serves the prompt, a pipe, the full-screen view and a lecture.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, NamedTuple

from rich.text import Text

from plrepl.common.bugs import describe_bug
from plrepl.common.diagnostics import Diagnostic, error, in_source_order
from plrepl.common.errors import CompileError, PlreplError, UserError
from plrepl.common.reading import MAX_FILE_BYTES
from plrepl.common.source import Source, line_span
from plrepl.common.text import Suggestion, escape_controls
from plrepl.debugger.expressions import register_remarks
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.languages.datatypes import show_value
from plrepl.languages.inspecting.inspector import Expression
from plrepl.languages.symbols import Scope
from plrepl.machines.protocol import Fault
from plrepl.shell import dispatch
from plrepl.shell.dispatch import CommandCall
from plrepl.shell.front_end import Display, ShellSettings, Terminal
from plrepl.shell.journal import END_OF_INPUT, INTERRUPT, Journal
from plrepl.shell.progress import FINISHED, Progress, progress_of
from plrepl.shell.registry import CommandGroup, View
from plrepl.views.carets import error_pieces
from plrepl.views.screen import Viewport, join_lines, styled, text_from_pieces
from plrepl.views.source import diagnostic_view
from plrepl.views.state import displays_view, named_value
from plrepl.views.stops import stop_view

if TYPE_CHECKING:
    from plrepl.debugger.why import Cause

INPUT_PROMPT = "? "


class Question(NamedTuple):
    prompt: str
    if_yes: Callable[[], View]
    at_end_of_input: str = "no"


class _PreviousSession(NamedTuple):
    """What there was before `load`, `lang` or `reset`."""

    session: Session
    displays: dict[int, str]
    settings: ShellSettings


class Shell:
    def __init__(self, display: Display, settings: ShellSettings, lang: str) -> None:
        self.display = display
        self.terminal: Terminal | None = None
        self.settings = settings
        self.session = self.new_session(lang)
        self.journal = Journal(settings, lang)
        self.question: Question | None = None
        self.error_count = 0
        self.finished = False
        self.full_screen = False
        # What commands remember from one use to the next.
        self.displays: dict[int, str] = {}  # the expressions shown at every stop
        self.draft = ""  # edited entries that did not compile, for the next `edit`
        self.saved_text = ""  # what `save` last wrote
        self.last_why: tuple[object, Cause] | None = None  # with the session's revision
        self._previous: _PreviousSession | None = None
        self._reported_source: Source | None = None  # the file's last change that was reported
        self._repeat: CommandCall | None = None
        self._frame: tuple[int, str] | None = None  # the base and name at the last stop
        self._unfinished: tuple[bool, int | None] = (False, None)  # a move's `entry` and `since`

    def new_session(self, lang: str) -> Session:
        settings = self.settings
        options, max_steps = settings.options, settings.max_steps
        session = Session(lang, options, max_steps=max_steps, stores=settings.stores)
        session.budget, session.file.encoding = settings.budget, settings.encoding
        session.write = lambda text: self.display.write(escape_controls(text))
        return session

    def replace_session(self, session: Session) -> None:
        """Switch to another session. The old one is kept for `undo`, unless it is empty."""
        if self.session.program.units:
            self._previous = _PreviousSession(self.session, self.displays, self.settings)
        self.session, self.displays, self.draft = session, {}, ""

    def restore_session(self) -> bool:
        """Bring back the session that was replaced, if nothing has been entered since."""
        previous = self._previous
        if previous is None or self.session.has_entries:
            return False
        self._previous = None
        self.replace_session(previous.session)
        self.displays, self.settings = previous.displays, previous.settings
        return True

    def ask(self, prompt: str, if_yes: Callable[[], View], at_end_of_input: str = "no") -> None:
        """Take the next entry as the answer to a question."""
        self.question = Question(f"{prompt} (y/n) ", if_yes, at_end_of_input)

    def close(self) -> None:
        """Do what was left until the end, such as writing a recording."""
        if self.journal.on_closing:
            with self.reporting():
                self.show(self.journal.on_closing())

    @property
    def viewport(self) -> Viewport:
        return self.display.viewport

    @property
    def asking(self) -> bool:
        """Whether the next entry will be taken as an answer."""
        return self.question is not None or self.session.waiting

    @property
    def prompt(self) -> str:
        session = self.session
        if self.asking:
            return self.question.prompt if self.question else INPUT_PROMPT
        where = session.language.prompt_suffix(session.program)
        if span := session.active_span():
            name = session.inspector.frame_name(session.frame)[:20]
            where = f"{name}:{session.program.line_name(span.line)}"
            if session.inspector.is_machine_code:
                line = where if session.inspector.has_links else f"line:{span.line}"
                where = f"{session.address_name(session.frame.pc)} {line}"
        return escape_controls(f"{session.lang} {where}".rstrip()) + "> "

    # ---- Entries

    def progress(self, text: str) -> Progress:
        """Say whether an entry is finished, and what is wrong with it so far."""
        if len(text) > MAX_FILE_BYTES or self.asking:
            return FINISHED
        try:
            return progress_of(self.session, text)
        except Exception:
            return FINISHED  # `handle` will meet it again, and report it

    def command_in(self, text: str) -> str:
        """Return the name of the command that an entry calls, if it calls one."""
        try:
            call = dispatch.as_command(self.session, text)
        except Exception:
            return ""  # as above
        return call.command.name if call else ""

    def continues_last_entry(self, line: str) -> bool:
        """Return whether a line such as `else` extends the entry that is waiting for input."""
        first = "".join(line.lower().split()[:1])
        if not self.session.waiting or first not in self.session.language.continuation_keywords:
            return False
        return dispatch.compile_typed(self.session, line).is_joined

    def handle(self, text: str) -> None:
        """Execute an entry. Whatever goes wrong is shown, and the shell goes on."""
        if self.settings.interactive and not text.strip():
            text = self.session.last_answer
        with self.recording(text), self.reporting():
            self.show(self._answer(text) if self.asking else self._execute(text))

    def cancel_prompt(self, *, end_of_input: bool) -> None:
        """Stop waiting for an answer: the user pressed Ctrl-C, or the input has ended."""
        if not self.asking:
            return
        key = END_OF_INPUT if end_of_input else INTERRUPT
        with self.recording(key), self.reporting():
            if self.question:
                self.show(self._answer(self.question.at_end_of_input if end_of_input else "no"))
            else:
                stop = self.session.answer(None) if end_of_input else self.session.pause()
                self.show(self._report_resumed(stop))

    def proceed(self, *, pause: bool = False) -> None:
        """While `session.busy`, run the move for one more budget, or else pause it."""
        with self.journal.continuing(self.session), self.reporting():
            stop = self.session.pause() if pause else self.session.proceed()
            self.show(self._report_resumed(stop))

    def recording(self, text: str) -> AbstractContextManager[None]:
        return self.journal.recording(self.session, text, is_reply=self.question is not None)

    def _execute(self, text: str) -> View:
        if len(text) > MAX_FILE_BYTES:
            raise UserError("the entry is over the limit of 5 MB")
        if not text.strip():
            repeat = self._repeat if self.settings.interactive else None
            return self._run_command(repeat) if repeat else None
        if call := dispatch.as_command(self.session, text):
            return self._run_command(call)
        if expression := dispatch.as_expression(self.session, text):
            return self._evaluate(text.strip(), expression)
        self._repeat = None
        try:
            return self.enter(text)
        except CompileError as failure:
            if hint := dispatch.misspelling_hint(self.session, text):
                first = next(problem for problem in failure.diagnostics if problem.is_error)
                if not isinstance(first.hint, Suggestion):
                    raise CompileError(failure.source, (first._replace(hint=hint),)) from None
            raise

    def _evaluate(self, text: str, expression: Expression) -> View:
        try:
            value = show_value(self.session.evaluate(expression))
        except Fault as fault:
            source = Source(text, "", self.session.program.next_line)
            span = line_span(source.first_line, text)
            diagnostic = error(span, fault.code, fault.message, fault.hint)
            raise CompileError(source, (diagnostic,)) from None
        if intended := dispatch.as_assignment(self.session, text):
            hint = styled(f"  (that compares; {intended} assigns)", "faint")
            return Text.assemble(styled(value, "value"), hint)
        shown = styled(value, "value") if text == value else named_value(text, value)
        return join_lines([shown, *self.register_remarks(text)])

    def register_remarks(self, text: str, scope: Scope | None = None) -> list[Text]:
        """Return a line for each name in an expression that is a register, not a variable."""
        scope = scope or self.session.context.scope
        remarks = register_remarks(self.session.inspector, text, scope)
        return [styled(remark, "hint") for remark in remarks]

    def _run_command(self, call: CommandCall) -> View:
        self.journal.current.call = call
        command, argument, word, is_variable_too = call
        confirmed = call._replace(is_variable_too=False)
        if is_variable_too and (len(word) == 1 or not argument) and word != "p":
            hint = f"({word} is the command {command.name}; 'p {word}' shows your own)"
            self.show(styled(hint, "faint"))
            if command.irreversible and not argument and self.settings.interactive:
                self.journal.current.call = None
                self.ask(f"Really {command.name}?", lambda: self._run_command(confirmed))
                return None
        if command.group in (CommandGroup.FORWARD, CommandGroup.BACK) and not command.reloads:
            self._warn_if_file_changed()
        view = command.action(self, *command.parse(argument))
        if command.repeats:
            self._repeat = confirmed
        return view

    def _warn_if_file_changed(self) -> None:
        """Say once for each change of the file that the program here is older."""
        try:
            source = self.session.file.read_if_changed()
        except UserError:  # an editor may be half-way through saving it
            return
        if source and source != self._reported_source:
            self._reported_source = source
            advice = "This is the old text; 'run' or 'start' loads the new."
            self.show(styled(f"{source.name} has changed. {advice}", "warning"))

    def enter(self, text: str, *, run: bool = True) -> View:
        """Compile text onto the live program, and run it or pause at its start."""
        self.session.may_join &= run
        unit, is_joined = dispatch.compile_typed(self.session, text)
        # The `else` of an `if` that did not compile must not be joined to an earlier one.
        self.session.may_join = is_joined or (run and not unit.failed)
        if not unit.failed:
            self.show_diagnostics(unit.source, unit.diagnostics)
        if is_joined:
            return self.report(self.session.enter_joined(unit), entry=True)
        unit = dispatch.with_advice_on_end(self.session, unit)
        # A typed instruction may change no variable, so it says what it did.
        explained = run and self.session.language.is_machine_code and "\n" not in text
        since = self.session.steps if explained else None
        return self.report(self.session.enter(unit, run=run, typed=text), entry=run, since=since)

    def _answer(self, text: str) -> View:
        if question := self.question:
            self.question = None
            if text.strip().lower() in ("y", "yes"):
                return question.if_yes()
            return styled("Nothing is changed.", "faint")
        try:
            stop = self.session.answer(text)
        except Fault as fault:
            hint = "type it again"
            if self.settings.interactive:
                hint += ", or press Ctrl-C to pause"
            raise UserError(fault.message, hint) from None
        return self._report_resumed(stop)

    # ---- Showing

    def report(self, stop: StopEvent, *, entry: bool = False, since: int | None = None) -> View:
        """Return the view of a stop. `since` is the step at which a move by instructions began."""
        session = self.session
        if stop.reason in (StopReason.INPUT, StopReason.RUNNING):
            self._unfinished = entry, since
            return join_lines([styled(note, "hint") for note in stop.notes]) or None
        if stop.diagnostic:
            self._count_error()
        frame = session.frame
        before, self._frame = self._frame, (frame.base, session.inspector.frame_name(frame))
        new_frame = before != self._frame and (before is not None or frame.return_address)
        moved = None if since is None else abs(session.steps - since)
        view = stop_view(
            session, stop, self.viewport, entry=entry, instructions=moved, new_frame=bool(new_frame)
        )
        self._frame = self._frame if session.paused else None
        views = [view, displays_view(session, self.displays)]
        return join_lines([part for part in views if part]) or None

    def _report_resumed(self, stop: StopEvent) -> View:
        entry, since = self._unfinished
        return self.report(stop, entry=entry, since=since)

    def show(self, view: View) -> None:
        if view is not None:
            self.display.show(view)

    def show_diagnostics(self, source: Source, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in in_source_order(diagnostics):
            self.show(diagnostic_view(diagnostic, source, self.viewport))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show any error that is raised inside, and do not let it out."""
        try:
            with self.session.guarded():
                yield
        except CompileError as failure:
            self._count_error()
            self.show_diagnostics(failure.source, failure.diagnostics)
        except PlreplError as problem:
            self.show_error(problem)
        except BrokenPipeError:
            raise
        except Exception as bug:
            self.show_error(describe_bug(bug))

    def show_error(self, problem: PlreplError) -> None:
        self._count_error()
        self.show(text_from_pieces(error_pieces(problem)))

    def _count_error(self) -> None:
        self.error_count += 1
        self.journal.current.failed = True
