"""Results as the JSON objects that scripts rely on. A key, once offered, stays."""

import json
import math
from collections.abc import Iterable
from typing import Any

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.languages.datatypes import allow_long_integers
from plrepl.machines.protocol import Value
from plrepl.running.runner import Result

Json = dict[str, Any]


def diagnostic_records(diagnostics: Iterable[Diagnostic]) -> list[Json]:
    return [
        {
            "severity": d.severity.value,
            "line": d.span.line,
            "column": d.span.column,
            "code": d.code,
            "message": d.message,
            "hint": d.hint,
        }
        for d in in_source_order(diagnostics)
    ]


def result_record(result: Result, language: str | None, *, stores: bool = False) -> Json:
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
        return json.dumps(_finite(record), default=str)


def _finite(value: Value) -> Value:
    """JSON has no infinity or NaN, so those are written as strings."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
