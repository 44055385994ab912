"""The table of commands. Help, completion and the command reference are all made from it."""

from collections.abc import Callable
from enum import Enum, auto
from inspect import cleandoc
from typing import NamedTuple, TypeVar

from rich.text import Text

from plrepl.common.errors import UserError

View = Text | None
ActionT = TypeVar("ActionT", bound=Callable[..., View])


class CommandGroup(Enum):
    FORWARD = "Forward"
    BACK = "Back"
    STOPS = "Stops"
    STATE = "State"
    PROGRAM = "Program"
    REASONS = "Reasons"
    CHANGE = "Change"
    SHELL = "Shell"


class ArgumentKind(Enum):
    """The kind of word that completion offers after a command."""

    NOTHING = auto()
    EXPRESSION = auto()
    STATEMENT = auto()
    LOCATION = auto()
    STOP = auto()
    FILE = auto()
    LANGUAGE = auto()
    TOPIC = auto()


class Command(NamedTuple):
    syntax: str  # the name, then the arguments; those in brackets may be left out
    group: CommandGroup
    example: str
    aliases: tuple[str, ...]
    takes: ArgumentKind
    action: Callable[..., View]
    repeats: bool = False  # Enter does it again
    outside: bool = False  # it writes files or starts programs, which a stranger's script may not
    irreversible: bool = False  # what it does cannot be taken back
    reloads: bool = False  # it starts the program again, from its file if that has changed
    yields_to_names: bool = False  # a declared name of this spelling wins, if the entry compiles

    @property
    def name(self) -> str:
        return self.syntax.split()[0]

    @property
    def summary(self) -> str:
        return self.help.partition("\n")[0]

    @property
    def help(self) -> str:
        return cleandoc(self.action.__doc__ or "")

    def parse(self, argument: str) -> tuple[str, ...]:
        """Return what `action` takes after the shell. Raises UserError if it does not fit."""
        parameters = self.syntax.removeprefix(self.name).strip()
        if argument and not parameters:
            hint = f"type just '{self.name}'"
            if self.reloads:
                hint += ", after 'input 3 5' to give it input"
            raise UserError(f"'{self.name}' takes no argument", hint)
        if parameters and not argument and not parameters.startswith("["):
            hint = f"use {self.syntax}, as in: {self.example}"
            raise UserError(f"'{self.name}' needs an argument", hint)
        return (argument,) if parameters else ()


COMMANDS: dict[str, Command] = {}  # by name and by alias


def command(
    syntax: str,
    group: CommandGroup,
    example: str = "",
    *,
    aliases: str = "",
    takes: ArgumentKind = ArgumentKind.NOTHING,
    **flags: bool,
) -> Callable[[ActionT], ActionT]:
    """Register a command. The function's docstring is its help. `flags` are those of `Command`.

    The function takes the shell and, if `syntax` has arguments, their text. It returns a view.
    """

    def register(action: ActionT) -> ActionT:
        names = tuple(aliases.split())
        entry = Command(syntax, group, example or syntax, names, takes, action, **flags)
        COMMANDS.update(dict.fromkeys((entry.name, *names), entry))
        return action

    return register


def all_commands() -> list[Command]:
    return [entry for name, entry in COMMANDS.items() if name == entry.name]


def commands_in(group: CommandGroup) -> list[Command]:
    return [entry for entry in all_commands() if entry.group is group]
