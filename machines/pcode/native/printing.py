"""Writes output from native code, which formats the text itself and logs each event's step.

Python then takes thousands of events at once, as an `OutputBatch`.
"""

from plrepl.machines.pcode.native import shared
from plrepl.machines.pcode.native.shared import (
    WORD,
    Register,
    byte_at,
    const,
    plus,
    register,
    set_register,
)

_LOG_END, _TEXT_END = register(Register.LOG), register(Register.TEXT)
_FULL = const(shared.LOG_FULL)
IS_FULL = f"(i32.or (i64.ge_s {_LOG_END} {_FULL}) (i64.ge_s {_TEXT_END} {_FULL}))"

FUNCTIONS = f"""
(func $log (param $fuel i64) (param $event i64) (param $value i64)
  (i64.store {byte_at(shared.LOG_STEPS, _LOG_END)}
    (i64.sub {register(Register.END_STEP)} (local.get $fuel)))
  (i64.store {byte_at(shared.LOG_EVENTS, _LOG_END)} (local.get $event))
  (i64.store {byte_at(shared.LOG_VALUES, _LOG_END)} (local.get $value))
  (i64.store {byte_at(shared.LOG_STARTS, _LOG_END)} {_TEXT_END})
  {set_register(Register.LOG, plus(_LOG_END, WORD))})

;; Append the lowest bytes of a word to the text.
(func $bytes (param $word i64) (param $count i64)
  (i64.store {byte_at(shared.TEXT, _TEXT_END)} (local.get $word))
  {set_register(Register.TEXT, f"(i64.add {_TEXT_END} (local.get $count))")})

;; Append a number in decimal: its sign, all its digits but the last, and then that one.
(func $number (param $n i64)
  (if (i64.lt_s (local.get $n) (i64.const 0)) (then
    (call $bytes {const(ord("-"))} (i64.const 1))
    (local.set $n (i64.sub (i64.const 0) (local.get $n)))))
  (if (i64.ge_u (local.get $n) (i64.const 10)) (then
    (call $number (i64.div_u (local.get $n) (i64.const 10)))))
  (call $bytes {plus("(i64.rem_u (local.get $n) (i64.const 10))", ord("0"))} (i64.const 1)))
"""

# Writes one space if the register is 1, and nothing if it is 0.
SPACE_IF_NEEDED = f"(call $bytes {const(ord(' '))} {register(Register.NEEDS_SPACE)})"


def number(value: str) -> str:
    return f"(call $number {value})"


def text(string: str) -> str:
    """Return code that writes a string. The characters appear in it only as numbers."""
    data = string.encode()
    chunks = (data[start : start + WORD] for start in range(0, len(data), WORD))
    return " ".join(
        f"(call $bytes {const(int.from_bytes(chunk, 'little'))} {const(len(chunk))})"
        for chunk in chunks
    )


def event(index: int, fuel: str, value: str, write_text: str) -> str:
    """Return code that logs an event and writes its text, unless the machine is muted."""
    log = f"(call $log {fuel} {const(index)} {value})"
    return f"(if (i64.eqz {register(Register.MUTED)}) (then {log} {write_text}))"
