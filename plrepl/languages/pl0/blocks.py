"""What the compiler knows of a procedure: how to call it, and the frame that it is laying out."""

from plrepl.languages.datatypes import BOOLEAN, INTEGER, Array, Record, Scalar, Type
from plrepl.languages.symbols import Scope, Symbol, SymbolKind

HEADER = 3  # the static link, the dynamic link and the return address
VARIABLES = (SymbolKind.VARIABLE, SymbolKind.PARAMETER)
ROUTINES = (SymbolKind.PROCEDURE, SymbolKind.FUNCTION)
# The type of whatever an error has been reported about. It fits everywhere, so no more follow.
UNKNOWN = Scalar("unknown")


class Signature:
    """The caller pushes room for the result and then the arguments, so their offsets are < 0."""

    def __init__(self, parameters: tuple[Symbol, ...], result: Symbol | None) -> None:
        self.parameters = parameters
        self.result = result
        self.damaged = False  # its heading has an error, so calls are not checked against it
        self.waiting: list[int] | None = None  # while it is only `forward`, the calls to patch
        self.changed: set[int] = set()  # the offsets of the parameters that it assigns to
        self.effects = 0  # a bit for each outer variable that a call may assign to

    @property
    def shape(self) -> tuple[object, ...]:
        """All that a compiled call depends on."""
        passed = [(parameter.type, parameter.by_reference) for parameter in self.parameters]
        return *passed, self.result.type if self.result else None


class Block:
    """A block whose code is being emitted."""

    def __init__(self, scope: Scope, size: int = HEADER) -> None:
        self.scope = scope
        self.size = size  # of its frame so far
        self.breaks: list[list[int]] = []  # for each loop that is open, the jumps out of it
        self.spare: dict[str, Symbol] = {}  # temporaries that are free again, by name
        self.result_is_set = False  # on every path to the code being emitted


def signature_of(routine: Symbol) -> Signature:
    assert routine.body
    signature: Signature = routine.body.signature
    return signature


def fits(wanted: Type, found: Type) -> bool:
    """Types are the same if they are built the same way."""
    return wanted is found or UNKNOWN in (wanted, found) or wanted == found


def describe(of: Type) -> str:
    """A type as a message names it."""
    if isinstance(of, Array):
        element = of.element if isinstance(of.element, Scalar) else describe(of.element).split()[1]
        return f"an array [{of.index_name(of.low)}..{of.index_name(of.high)}] of {element}"
    if isinstance(of, Record):
        names = ", ".join(field.name for field in of.fields[:4])
        return f"a record ({names}{', ...' if len(of.fields) > 4 else ''})"
    return {INTEGER: "an integer", BOOLEAN: "a boolean"}.get(of, "a value")
