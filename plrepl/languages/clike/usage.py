"""What `plrepl check` finds in C-like source that compiles."""

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, in_source_order, warning
from plrepl.common.source import Span
from plrepl.languages.clike.code import NO_RESULT
from plrepl.languages.program import Unit
from plrepl.machines.clike.instructions import Op


def verify_source(unit: Unit) -> tuple[Diagnostic, ...]:
    """Statements that cannot be reached, and functions that give a result on some paths only."""
    reached = _reachable(unit)
    found, last_was_reached = [], True
    for address, note in unit.debug_info.items():
        if note.starts:
            if address not in reached and last_was_reached:
                found.append(warning(note.statement, "unreachable", "this statement can never run"))
            last_was_reached = address in reached
        function = note.scope.signature if note.scope else None
        if function and function.gives_value and address in reached and note.label == NO_RESULT:
            found.append(_without_result(note.span, note.scope.name if note.scope else ""))
    return in_source_order(found[:MAX_ERRORS])


def _without_result(span: Span, name: str) -> Diagnostic:
    message = f"{name} can end here without a result, and then gives 0"
    return warning(span, "no-result", message, "return a value on every path")


def _reachable(unit: Unit) -> set[int]:
    code, reached = unit.code, set()
    targets = {y for op, _, y in code.values() if op is Op.JMP or op is Op.JPC}
    waiting = [0, *(scope.entry for scope in unit.scopes)]
    while waiting:
        if (address := waiting.pop()) in reached:
            continue
        reached.add(address)
        op, _, y = code[address]
        # `while 1 do` is never left by its test.
        is_fixed = op is Op.JPC and address not in targets and code[address - 1].op is Op.LIT
        if op is Op.JMP or (op is Op.JPC and not (is_fixed and code[address - 1].y)):
            waiting.append(y)
        if code[address].goes_on:
            waiting.append(address + 1)
    return reached
