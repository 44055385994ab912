"""Translates the conditions of breakpoints and watches into functions that count hits.

A function returns 1 for a hit and 0 for none. If anything is unusual, such as a fault, it returns
more hits than can be ignored, so the debugger decides. It reads the cells in memory, and so may be
called only from the first instruction of a block, when no write is pending.
"""

from plrepl.machines.pcode.instructions import FrameLayout, Op
from plrepl.machines.pcode.memory import UNSET
from plrepl.machines.pcode.native import templates
from plrepl.machines.pcode.native.block import SymbolicValue, literal
from plrepl.machines.pcode.native.flow_graph import FilterRule
from plrepl.machines.pcode.native.shared import INFINITE_FUEL, cell_at, const, plus
from plrepl.machines.protocol import MAX_CELLS

_UNUSUAL = const(INFINITE_FUEL)


def functions_for(number: int, rule: FilterRule, layout: FrameLayout) -> str:
    """Return the function `$conditionN`, and for a watch also `$watchN`."""
    condition = _Condition(layout).function(f"$condition{number}", rule)
    return condition + _watch(number, rule.cells) if rule.cells else condition


def _watch(number: int, cells: range) -> str:
    """Test a store before it is made: put the value in the cell only for the condition."""
    cell = cell_at("(local.get $cell)")
    return f"""
(func $watch{number} (param $base i64) (param $cell i64) (param $new i64) (result i64)
  (local $old i64)
  (if (i64.ge_u {plus("(local.get $cell)", -cells.start)} {const(len(cells))})
    (then (return (i64.const 0))))
  (if (i64.eq (local.tee $old (i64.load {cell})) (local.get $new)) (then (return (i64.const 0))))
  (if (i64.eq (local.get $new) {const(UNSET)}) (then (return {_UNUSUAL})))
  (i64.store {cell} (local.get $new))
  (call $condition{number} (local.get $base))
  (i64.store {cell} (local.get $old)))
"""


class _Condition:
    """Translates an expression's code. Its stack is kept in the locals $s0, $s1 and so on."""

    def __init__(self, layout: FrameLayout) -> None:
        self.layout = layout
        self.lines: list[str] = []
        self.locals: set[str] = set()
        self.depth = 0

    def function(self, name: str, rule: FilterRule) -> str:
        if rule.base is not None:
            self.fail_if(f"(i64.ne (local.get $base) {const(rule.base)})")
        depths: dict[int, int] = {}  # at the targets of jumps, which all lead forward
        for address, (op, level, a, _) in enumerate(rule.condition):
            self._arrive(address, depths)
            self._translate(op, level, a)
            if op in (Op.JMP, Op.JPC):
                depths[a] = self.depth
        self._arrive(len(rule.condition), depths)
        value = self.pop_number() if rule.condition else const(1)
        return "\n".join(
            [
                f"(func {name} (param $base i64) (result i64)",
                *(f"(local {local} i64)" for local in sorted(self.locals)),
                "block $fail",
                *(f"block $to{target}" for target in sorted(depths, reverse=True)),
                *self.lines,
                f"(return (i64.extend_i32_u (i64.ne {value} {const(0)})))",
                f"end {_UNUSUAL})",
            ]
        )

    def _arrive(self, address: int, depths: dict[int, int]) -> None:
        if address in depths:
            self.lines.append("end")
            self.depth = depths[address]

    def _translate(self, op: Op, level: int, a: int) -> None:
        match op:
            case Op.LIT:
                self.push(literal(a))
            case Op.LOD:
                self.push(self._fetch(self._address(level, a)))
            case Op.LDA:
                self.push(SymbolicValue(self._address(level, a)))
            case Op.LDI:
                self.push(self._fetch(self.pop_number()))
            case Op.JMP:
                self.lines.append(f"(br $to{a})")
            case Op.JPC:
                self.lines.append(f"(br_if $to{a} (i64.eqz {self.pop_number()}))")
            case _:
                templates.translate_operator(self, op, level, a)

    def _address(self, level: int, offset: int) -> str:
        base = "(local.get $base)"
        for _ in range(level):
            link = self.bind(f"(i64.load {cell_at(base, self.layout.static_link)})")
            self.fail_if(f"(i64.lt_s {link} {const(self.layout.base)})")
            self.fail_if(f"(i64.ge_s {link} {base})")
            base = link
        return plus(base, offset)

    def _fetch(self, cell: str) -> SymbolicValue:
        """An unset cell reads as 0, which is its low half."""
        self.fail_if(f"(i64.lt_s {cell} {const(self.layout.base)})")
        self.fail_if(f"(i64.gt_s {cell} {const(MAX_CELLS)})")
        return SymbolicValue(f"(i64.load32_s {cell_at(cell)})")

    # ---- Used by templates

    def push(self, value: SymbolicValue) -> None:
        self._set(f"$s{self.depth}", value.code)
        self.depth += 1

    def pop_number(self) -> str:
        self.depth -= 1
        return f"(local.get $s{self.depth})"

    def bind(self, code: str) -> str:
        return self._set(f"$v{len(self.locals)}", code)

    def fail_if(self, condition: str) -> None:
        self.lines.append(f"(br_if $fail {condition})")

    def _set(self, local: str, code: str) -> str:
        self.locals.add(local)
        self.lines.append(f"(local.set {local} {code})")
        return f"(local.get {local})"
