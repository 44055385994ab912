"""Converts results to JSON. Scripts rely on the keys, so never rename or remove one."""

import json
import math
from collections.abc import Iterable
from typing import Any

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.machines.protocol import Value
from plrepl.machines.unbounded import allow_long_integers
from plrepl.running.runner import RunResult

Json = dict[str, Any]


def diagnostic_records(diagnostics: Iterable[Diagnostic], file: str | None = None) -> list[Json]:
    return [
        {
            "severity": diagnostic.severity.value,
            "line": diagnostic.span.line,
            "column": diagnostic.span.column,
            "code": diagnostic.code,
            "message": diagnostic.message,
            "hint": diagnostic.hint,
            **({} if file is None else {"file": file}),
        }
        for diagnostic in in_source_order(diagnostics)
    ]


def result_record(result: RunResult, language: str | None, *, stores: bool) -> Json:
    return {
        "status": result.status.value,
        "language": language,
        "steps": result.steps,
        "output": result.output,
        "values": result.values,
        **({"stores": result.stores} if stores else {}),
        "variables": result.variables,
        "diagnostics": diagnostic_records(result.diagnostics),
    }


def to_json(record: Json) -> str:
    allow_long_integers()
    try:
        return json.dumps(record, allow_nan=False, default=str)
    except ValueError:
        return json.dumps(_quote_non_finite(record), default=str)


def _quote_non_finite(value: Value) -> Value:
    """Replace each infinity and NaN by a string, because JSON has no such numbers."""
    if isinstance(value, dict):
        return {key: _quote_non_finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_quote_non_finite(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
