"""What the debugger needs of a language."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from pygments.lexer import Lexer

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Scope
from plrepl.machines.protocol import Machine

if TYPE_CHECKING:
    from plrepl.languages.compiling.recorder import Recorder


class Options(NamedTuple):
    """The command line's choices. A language ignores those that are not its own."""

    dialect: str | None = None  # a name, or the path of a TOML file
    strict: bool = False
    optimise: bool = False
    short_circuit: bool = True
    params: str | None = None  # "value" or "value-result"
    memory: int | None = None  # the Simpletron's words
    interpret: bool = False
    seed: int = 0
    native: bool = True
    seeks_faults: bool = False  # so code that is faulty in every dialect is read in the nearest


class Context(NamedTuple):
    """Where an entry or an expression is compiled. None of it may be changed."""

    program: Program
    machine: Machine[Any]
    scope: Scope  # that of the selected frame

    @property
    def paused(self) -> bool:
        return not self.machine.halted


class Language(ABC):
    """A compiler and its machine. It keeps no state: all that it knows is in the Program."""

    lexer: type[Lexer]
    keywords: tuple[str, ...] = ()  # for completion
    first_steps: tuple[tuple[str, str], ...] = ()  # entries for the first screen, with remarks
    summary = ""  # the page that `help LANGUAGE` shows
    machine_code: str | None = None  # the language of the files that `compile` writes
    is_machine_code = False  # its lines are instructions
    # The words by which the prompt follows a block, even one that has a mistake in it.
    opens: tuple[str, ...] = ()
    closes: tuple[str, ...] = ()
    heads: tuple[str, ...] = ()  # start a statement that holds another, as `while` does
    routine_words: tuple[str, ...] = ()  # start the heading of a procedure
    extensions: tuple[str, ...] = ()  # go on with a statement that is complete, as `else` does

    def __init__(self, options: Options) -> None:
        self.options = options

    @property
    def continues(self) -> tuple[str, ...]:
        """The words that can start a line only in the middle of a statement."""
        words = (*self.extensions, "then", "elif", "fi", "do")
        return tuple(word for word in words if word in self.keywords and word not in self.heads)

    @property
    def block_words(self) -> tuple[str, ...]:
        return (*self.opens, *self.heads, *self.routine_words, *self.continues)

    def blocks_opened(self, words: Iterable[str]) -> int:
        return sum((word in self.opens) - (word in self.closes) for word in words)

    def awaits_statement(self, words: Sequence[str]) -> bool:
        """Whether the last word is one such as `then`, which a statement must follow."""
        last = "".join(words[-1:])
        # A branch or a loop has a body even in a language that will refuse it.
        return last == "else" or (last in ("then", "do") and "then" in self.keywords)

    @abstractmethod
    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        """Compile a whole file. Mistakes in it are the unit's diagnostics, never exceptions."""

    @abstractmethod
    def extend(self, context: Context, source: Source, recorder: Recorder | None = None) -> Unit:
        """Compile an entry onto the end of the program. Its code ends by halting.

        A bare expression compiles to code that writes its value.
        """

    @abstractmethod
    def expression(self, context: Context, source: Source) -> Expression:
        """Compile an expression in the context's scope. Raises Invalid."""

    @abstractmethod
    def machine(self, unit: Unit | None) -> Machine[Any]:
        """An empty, halted machine of the kind that a file needs, or for an empty shell."""

    @abstractmethod
    def inspector(self, program: Program, machine: Machine[Any]) -> Inspector: ...

    @abstractmethod
    def write_code(self, unit: Unit, form: str) -> str | bytes:
        """A file's code as a "listing", "numeric" or "binary" file. Raises Refusal."""

    def accepts(self, source: Source) -> bool:
        """Whether a file passes for this language. It need not work out what its mistakes are."""
        return not self.compile(source).failed

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        """What `plrepl check` finds beyond the unit's own diagnostics."""
        return ()

    def has_output(self, unit: Unit) -> bool:
        """Whether a file has an output statement. If not, `plrepl compare` goes by its stores."""
        return unit.writes_output

    def other_dialects(self, unit: Unit, model: Unit) -> list[str]:
        """If a file's dialect was guessed, those in which it is at least as like `model`."""
        return []

    def detection_note(self, unit: Unit) -> str:
        """What was guessed about a file, for the shell to say as it loads it."""
        return ""

    def to_source(self, units: list[Unit]) -> str:
        """One file that does what these files and entries did."""
        return "".join(unit.source.text.rstrip("\n") + "\n" for unit in units)

    def saving_warnings(self, units: list[Unit]) -> list[str]:
        """The known ways in which the `saved` program would behave differently from the units."""
        return []

    def is_statement(self, text: str, context: Context) -> bool:
        """Whether an entry that starts with a command's name is a statement, like `print x`."""
        return False

    def is_stored_line(self, line: str) -> bool:
        """Whether a line is sure to be kept in silence, so that many can make one entry."""
        return False

    def prompt(self, program: Program) -> str:
        """What the prompt shows after the language's name, such as the next free address."""
        return ""

    def code_strings(self, unit: Unit) -> list[str] | None:
        """The code for `compile --json`, if it is not just what the machine shows."""
        return None

    def no_such_form(self, form: str) -> UserError:
        return UserError(f"this machine's code has no {form} form", "use --format listing")
