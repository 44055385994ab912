"""The interface between a language and the rest of plrepl."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from pygments.lexer import Lexer

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.languages.inspecting.inspector import Expression, Inspector
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Scope
from plrepl.machines.protocol import Machine

if TYPE_CHECKING:
    from plrepl.languages.compiling.recorder import Recorder
    from plrepl.languages.inspecting.calculator import Operators


class Options(NamedTuple):
    """The settings from the command line. A language ignores those that do not apply to it."""

    dialect: str | None = None  # a name, or the path of a TOML file
    strict: bool = False
    optimise: bool = False
    short_circuit: bool = True
    params: str | None = None  # "value" or "value-result"
    memory: int | None = None  # the number of words in the Simpletron
    interpret: bool = False
    seed: int = 0
    native: bool = True
    allows_faulty_code: bool = False  # load code that fits no dialect, in the closest one


class Context(NamedTuple):
    """The state in which an entry or an expression is compiled. A compiler only reads it."""

    program: Program
    machine: Machine[Any]
    scope: Scope  # the scope of the selected frame

    @property
    def is_paused(self) -> bool:
        return not self.machine.halted


class Language(ABC):
    """A compiler and its machine, as the debugger and the shell see them.

    It compiles files, and entries: text that is typed at the prompt. It keeps no state between
    calls, because everything compiled so far is in the Program.
    """

    lexer: type[Lexer]
    keywords: tuple[str, ...] = ()  # for completion
    examples: tuple[tuple[str, str], ...] = ()  # example entries for the first screen, explained
    help_text = ""  # the page that `help LANGUAGE` shows
    target_language: str | None = None  # the language of the files that `compile` writes
    is_machine_code = False  # its lines are instructions
    calculator_operators: "Operators" = {}  # by sign: those with a special meaning on its machine
    # The prompt uses these keywords to find the end of a block, even one with a mistake in it.
    block_openers: tuple[str, ...] = ()  # open a block, as `begin` does
    block_closers: tuple[str, ...] = ()  # close a block, as `end` does
    compound_keywords: tuple[str, ...] = ()  # start a statement with a body, as `while` does
    routine_keywords: tuple[str, ...] = ()  # start the heading of a procedure
    clause_keywords: tuple[str, ...] = ()  # continue a complete statement, as `else` does

    def __init__(self, options: Options) -> None:
        self.options = options

    @property
    def continuation_keywords(self) -> tuple[str, ...]:
        """The keywords that can start a line only in the middle of a statement."""
        words = (*self.clause_keywords, "then", "elif", "fi", "do")
        return tuple(
            word for word in words if word in self.keywords and word not in self.compound_keywords
        )

    @property
    def block_keywords(self) -> tuple[str, ...]:
        starters = (*self.block_openers, *self.compound_keywords, *self.routine_keywords)
        return (*starters, *self.continuation_keywords)

    def nesting_change(self, words: Iterable[str]) -> int:
        """Return the number of blocks that the words open, minus the number that they close."""
        return sum((word in self.block_openers) - (word in self.block_closers) for word in words)

    def is_awaiting_statement(self, words: Sequence[str]) -> bool:
        """Return whether a statement must follow the last word, as it must follow `then`."""
        last = words[-1] if words else ""
        # A branch or a loop has a body even in a language that will reject it.
        return last == "else" or (last in ("then", "do") and "then" in self.keywords)

    # ---- What every language must implement

    @abstractmethod
    def compile(self, source: Source, recorder: "Recorder | None" = None) -> Unit:
        """Compile a whole file. Mistakes become the unit's diagnostics, never exceptions."""

    @abstractmethod
    def compile_entry(
        self, context: Context, source: Source, recorder: "Recorder | None" = None
    ) -> Unit:
        """Compile an entry onto the end of the program. Its code ends by halting.

        A bare expression compiles to code that writes its value.
        """

    @abstractmethod
    def create_machine(self, unit: Unit | None) -> Machine[Any]:
        """Create an empty, halted machine that can run a file, or entries if `unit` is None."""

    @abstractmethod
    def create_inspector(self, program: Program, machine: Machine[Any]) -> Inspector:
        """Create the inspector that reads this machine in terms of this program."""

    @abstractmethod
    def write_code(self, unit: Unit, form: str) -> str | bytes:
        """Return the code as a "listing", "numeric" or "binary" file. Raises UserError."""

    # ---- What a language may override

    def compile_expression(self, context: Context, source: Source) -> Expression:
        """Compile an expression for the debugger, in the context's scope. Raises CompileError."""
        from plrepl.languages.inspecting.calculator import compile_calculation

        inspector = self.create_inspector(context.program, context.machine)
        return compile_calculation(inspector, source, context.scope, self.calculator_operators)

    def can_compile(self, source: Source) -> bool:
        """Return whether a file compiles. An override can be faster, as it reports no errors."""
        return not self.compile(source).failed

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        """Return the problems that `plrepl check` finds beyond the unit's own diagnostics."""
        return ()

    def has_output(self, unit: Unit) -> bool:
        """Return whether a file has an output statement. If not, `compare` uses its stores."""
        return unit.writes_output

    def other_dialects(self, unit: Unit, model: Unit) -> list[str]:
        """Return the other dialects in which a guessed file is at least as similar to `model`."""
        return []

    def detection_note(self, unit: Unit) -> str:
        """Return what was guessed about a file, for the shell to print when it loads it."""
        return ""

    def to_source(self, units: list[Unit]) -> str:
        """Return the text of one file that does what these files and entries did."""
        return "".join(unit.source.text.rstrip("\n") + "\n" for unit in units)

    def saving_warnings(self, units: list[Unit]) -> list[str]:
        """Return the known ways in which the text from `to_source` would behave differently."""
        return []

    def is_statement(self, text: str, context: Context) -> bool:
        """Return whether text that starts with a command's name is a statement, like `print x`."""
        return False

    def is_stored_line(self, line: str) -> bool:
        """Return whether a line is only stored, with no output, so many can form one entry."""
        return False

    def prompt_suffix(self, program: Program) -> str:
        """Return what the prompt shows after the language's name, such as the next address."""
        return ""

    def code_strings(self, unit: Unit) -> list[str] | None:
        """Return the code for `compile --json`, or None to use what the machine shows."""
        return None

    def unsupported_format(self, form: str) -> UserError:
        return UserError(f"this machine's code has no {form} form", "use --format listing")
