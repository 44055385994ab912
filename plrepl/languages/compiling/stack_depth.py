"""Checks stack code without running it, by following every path through it.

In correct code, all paths reach an instruction with the stack at the same depth. So it is enough
to follow the first path to each instruction, and to compare the later ones with it.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, Protocol, TypeVar

from plrepl.common.diagnostics import Diagnostic, Severity, in_source_order
from plrepl.languages.program import Unit


class PathState(Protocol):
    """An instruction as one path reaches it. Each verifier adds what it knows of the stack."""

    @property
    def address(self) -> int: ...


StateT = TypeVar("StateT", bound=PathState)


class StackState(NamedTuple):
    address: int
    depth: int  # of the stack, before the instruction runs
    pushers: list[int] = []  # optional: the address that pushed each value, updated along the path


def follow_paths(
    start: StateT,
    successors: Callable[[StateT], Iterable[StateT]],
    on_join: Callable[[StateT, StateT], None],
) -> dict[int, StateT]:
    """Visit each reachable instruction once, and return the first state at each address.

    `successors` gives the states after an instruction, and the last of them is followed first.
    `on_join` gets the first state and the new one whenever a path reaches a visited instruction.
    """
    visited: dict[int, StateT] = {}
    pending = [start]
    while pending:
        state = pending.pop()
        if state.address in visited:
            on_join(visited[state.address], state)
        else:
            visited[state.address] = state
            pending.extend(successors(state))
    return visited


class StackReporter:
    """Collects a verifier's diagnostics: the first one for each instruction."""

    def __init__(self, unit: Unit, usual_causes: Mapping[str, str]) -> None:
        self._unit = unit
        self._usual_causes = usual_causes  # the compiler bug behind each code, for the hint
        self._by_address: dict[int, Diagnostic] = {}

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return in_source_order(self._by_address.values())

    def quote(self, address: int) -> str:
        return f"'{str(self._unit.code[address])[:40]}' at address {address}"

    def error(self, address: int, code: str, message: str, cause: str = "") -> None:
        """Report an instruction. `cause` selects a more exact hint than the code's."""
        self._add(Severity.ERROR, address, code, message, cause or code)

    def warn(self, address: int, code: str, message: str) -> None:
        self._add(Severity.WARNING, address, code, message, code)

    def underflow(self, address: int, needed: int, depth: int, cause: str = "") -> None:
        message = f"takes {needed} from a stack that holds {depth}"
        self.error(address, "stack-underflow", message, cause)

    def check_join(self, first: StackState, state: StackState) -> None:
        if state.depth != first.depth:
            depths = f"{first.depth} deep on one path and {state.depth} on another"
            self.error(state.address, "stack-depth", f"is reached with the stack {depths}")

    def _add(self, severity: Severity, address: int, code: str, message: str, cause: str) -> None:
        span, hint = self._unit.debug_info[address].span, f"usually {self._usual_causes[cause]}"
        diagnostic = Diagnostic(severity, span, code, f"{self.quote(address)} {message}", hint)
        self._by_address.setdefault(address, diagnostic)
