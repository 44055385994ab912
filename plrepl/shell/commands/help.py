"""The `help` command and the first screen, made from the registry and the languages."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from rich.text import Text

from plrepl import __version__
from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.registry import LANGUAGES, create_language
from plrepl.shell import registry
from plrepl.shell.core import Shell
from plrepl.shell.registry import COMMANDS, ArgumentKind, Command, CommandGroup, View, command
from plrepl.views.screen import align_columns, indent_lines, join_lines, styled

KEYS = (
    ("Enter", "runs an entry; on an empty line, repeats the last move"),
    ("Enter again", "on an empty line, ends an unfinished entry; a block takes three"),
    ("Alt-Enter", "adds a line"),
    ("Tab", "completes"),
    ("Right", "takes the grey suggestion"),
    ("Up, Ctrl-R", "recall and search earlier entries"),
    ("Ctrl-C", "pauses a run, or cancels the entry"),
    ("Ctrl-D", "leaves; at a program's prompt, ends its input"),
    (":word", "is always the command, even if a variable has its name"),
)
_GROUPS = {group.value.lower(): group for group in CommandGroup}


def topics() -> list[str]:
    names = [entry.name for entry in registry.all_commands()]
    return list(dict.fromkeys([*names, *LANGUAGES, *_GROUPS, "keys", "all"]))


@command("help [TOPIC]", CommandGroup.SHELL, "help watch", aliases="h", takes=ArgumentKind.TOPIC)
def help_(shell: Shell, topic: str) -> View:
    """Explain a command, a group, a language or the keys."""
    topic, width = topic.removeprefix(":").lower(), shell.viewport.width
    if not topic:
        return _overview(shell)
    if topic in COMMANDS:
        return _page(COMMANDS[topic], width)
    if topic in LANGUAGES:
        return styled(create_language(topic, shell.settings.options).help_text.rstrip())
    if topic == "keys":
        return join_lines(_pairs(KEYS, width))
    if topic in _GROUPS or topic == "all":
        groups = [_GROUPS[topic]] if topic in _GROUPS else list(CommandGroup)
        return join_lines([row for group in groups for row in _group(group, width)])
    hint = did_you_mean(closest_match(topic, topics())) or "try 'help'"
    raise UserError(f"there is no help on '{topic}'", hint)


def banner(shell: Shell) -> Text:
    """Return the first screen: what to type, for an empty shell or for a loaded program."""
    session = shell.session
    title = Text.assemble((f"plrepl {__version__}", "title"), f": {LANGUAGES[session.lang].title}.")
    picture = "stack" if session.inspector.has_links else "memory"
    tries = [] if session.file.path else list(session.language.examples)
    tries.append(("step, stepi, back, continue", "move through the run"))
    tries += [(f"{picture}, vars, code", "look inside"), ("help", "every command; 'quit' leaves")]
    return join_lines([title.append(" Try:"), *_pairs(tries, shell.viewport.width), Text()])


def _overview(shell: Shell) -> Text:
    lang, width = shell.session.lang, shell.viewport.width
    rows = [styled(f"Type {LANGUAGES[lang].title} to run it, or one of these commands."), Text()]
    for group in CommandGroup:
        names = "  ".join(entry.name for entry in registry.commands_in(group))
        lines = textwrap.wrap(names, max(width - 12, 16), break_on_hyphens=False)
        for title, line in zip_longest([group.value], lines, fillvalue=""):
            rows.append(Text.assemble((f"  {title:9}", "title"), (line, "command")))
    more = (
        ("help COMMAND", "one command, with an example"),
        ("help all", "a line on each"),
        (f"help {lang}", "the language"),
        ("help keys", "editing, history and Ctrl-C"),
    )
    return join_lines([*rows, Text(), *_pairs(more, width)])


def _group(group: CommandGroup, width: int) -> list[Text]:
    pairs = [(entry.name, entry.summary) for entry in registry.commands_in(group)]
    return [styled(group.value, "title"), *_pairs(pairs, width)]


def _page(entry: Command, width: int) -> Text:
    rows = [styled(entry.syntax, "command")]
    for paragraph in entry.help.split("\n\n"):
        rows += indent_lines(map(Text, textwrap.wrap(paragraph, min(width, 80) - 2)))
    rows.append(Text.assemble("  Example: ", (entry.example, "command")))
    if entry.aliases:
        rows.append(styled(f"  Also: {', '.join(entry.aliases)}"))
    return join_lines(rows)


def _pairs(pairs: Sequence[tuple[str, str]], width: int) -> list[Text]:
    """Lay out things to type, each with a remark that wraps in its own column."""
    room = max(width - max(len(typed) for typed, _ in pairs) - 5, 16)
    cells = [
        (styled("" if index else typed, "command"), styled(line))
        for typed, remark in pairs
        for index, line in enumerate(textwrap.wrap(remark, room) or [""])
    ]
    return indent_lines(align_columns(cells, gap=3))
