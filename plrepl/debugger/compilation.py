"""Records a compiler's work on one text, and builds its parse tree, for `passes` and `tree`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.debugger.timeline import Timeline
from plrepl.languages.compiling.recorder import CompilerEvent, EventKind, Recorder, RuleCall
from plrepl.languages.language import Context, Language
from plrepl.languages.program import Unit
from plrepl.machines.protocol import Frame

MAX_CHARACTERS = 50_000


class Compilation(NamedTuple):
    unit: Unit
    events: Sequence[CompilerEvent]


@dataclass
class CompilerState:
    """What the compiler has read and made, after some of the events."""

    title: str = ""  # of the pass
    read_up_to: tuple[int, int] = (0, 0)  # a line and a column
    symbols: list[str] = field(default_factory=list)
    code: dict[int, str] = field(default_factory=dict)
    unpatched: set[int] = field(default_factory=set)  # the instructions still to be patched
    tables: dict[str, str] = field(default_factory=dict)

    def apply(self, event: CompilerEvent) -> None:
        if event.kind is EventKind.PASS:
            self.title = event.text
        elif event.kind is EventKind.TOKEN and event.span:
            self.read_up_to = max(self.read_up_to, event.span[2:])
        elif event.kind is EventKind.SYMBOL:
            self.symbols.append(event.text)
        elif event.kind is EventKind.TABLE:
            self.tables[event.table] = event.text
        elif event.address is not None:
            self.code[event.address] = event.text
            self.unpatched.discard(event.address)
            if event.kind is EventKind.EMIT_UNPATCHED:
                self.unpatched.add(event.address)


def state_after(events: Sequence[CompilerEvent]) -> CompilerState:
    state = CompilerState()
    for event in events:
        state.apply(event)
    return state


def record_current(
    language: Language, timeline: Timeline, selected: Frame, syntax_only: bool
) -> Compilation:
    """Compile again the file or entry that the run is paused in, or else the last one."""
    inspector = timeline.inspector
    line = None if timeline.machine.halted else inspector.span_at(selected.pc).line
    for index in reversed(range(timeline.applied)):
        unit, frame = timeline.events[index].unit, timeline.events[index].frame
        if unit is None or (line is not None and unit.source.first_line > line):
            continue
        if unit.is_main:
            return record(language, unit.source, None, syntax_only)
        with timeline.preserve_position():
            timeline.go_before(index)
            scope = inspector.scope_of(frame or inspector.outermost_frame())
            context = Context(timeline.program, timeline.machine, scope)
            return record(language, unit.source, context, syntax_only)
    raise UserError("there is nothing to compile yet", "give it some text, or use 'load FILE'")


def record(
    language: Language, source: Source, context: Context | None, syntax_only: bool
) -> Compilation:
    """Compile an entry in its context, or a whole program if it has none, and change nothing."""
    if len(source.text) > MAX_CHARACTERS:
        message = f"at most {MAX_CHARACTERS:,} characters of source can be shown this way"
        raise UserError(message, "type one statement after the command")
    recorder = Recorder(syntax_only=syntax_only)
    if context is None:
        unit = language.compile(source, recorder)
    else:
        unit = language.compile_entry(context, source, recorder)
    return Compilation(unit, recorder.events)


class Leaf(NamedTuple):
    text: str
    line: int


class Node(NamedTuple):
    rule: str
    children: list[Node | Leaf]


def parse_tree(events: Iterable[CompilerEvent]) -> Node | None:
    """Build the tree, or return None if no token was read. A rule that read none has no node."""
    # One leaf for each place in the text. A token that the compiler supplies itself, such as
    # Simple's `print` before a bare expression, shares the place of the real one after it.
    tokens = {event.span: event for event in events if event.kind is EventKind.TOKEN and event.span}
    root = Node("program", [])  # for a parser whose outermost rule is the line
    nodes: dict[RuleCall | None, Node] = {None: root}
    for span, token in tokens.items():
        child: Node | Leaf = Leaf(token.text, span.line)
        call = token.rule
        while call and call not in nodes:
            child = nodes[call] = Node(call.name, [child])
            call = call.parent
        nodes[call].children.append(child)
    match root.children:
        case []:
            return None
        case [Node() as only]:
            return only
    return root
