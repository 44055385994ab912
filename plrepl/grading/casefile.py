"""Reads a TOML file of cases, which are then run on every submission."""

from typing import Any

from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean
from plrepl.common.toml import read_toml
from plrepl.grading.cases import Case, ExpectedDiagnostic

_HINT = 'a case is the line [[case]], and then lines such as input = "3 5" and expect = "15"'
_KEYS = {  # each with an example of its value
    "name": '"zero"',
    "input": '"3 5"',
    "expect": '["first line", "second line"]',
    "values": "[15, 8]",
    "fault": '"division by zero"',
    "max_steps": "10000",
}


def read_cases(path: str) -> tuple[Case, ...]:
    """Return a file's cases. Raises UserError, which names the case and key that are wrong."""
    document = read_toml(path, '[[case]], or input = "3 5"', free_text=True)
    tables = document.pop("case", None)
    if document:
        raise UserError(f"{path}: '{next(iter(document))}' is outside any [[case]]", _HINT)
    if not tables or not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
        raise UserError(f"{path} has no [[case]]", _HINT)
    cases: dict[str, Case] = {}
    for number, table in enumerate(tables, 1):
        try:
            case = _parse_case(table, f"case {number}")
        except UserError as error:
            raise UserError(f"{path}, case {number}: {error.message}", error.hint) from None
        if cases.setdefault(case.name, case) is not case:
            raise UserError(f"{path}: two cases are called '{case.name}'", "rename one of them")
    return tuple(cases.values())


def _parse_case(table: dict[str, Any], default_name: str) -> Case:
    for key, value in table.items():
        if key not in _KEYS:
            hint = did_you_mean(closest_match(key, _KEYS), quoted=True)
            raise UserError(f"there is no key '{key}'", hint or f"the keys are {', '.join(_KEYS)}")
        if not _has_valid_type(key, value):
            raise UserError(f"'{key}' has the wrong kind of value", f"write {key} = {_KEYS[key]}")
    case = Case(
        name=table.get("name") or default_name,
        input=_as_text(table.get("input", "")),
        lines=tuple(_as_text(table["expect"]).splitlines()) if "expect" in table else None,
        values=tuple(table["values"]) if "values" in table else None,
        fault=ExpectedDiagnostic(table["fault"]) if "fault" in table else None,
        max_steps=table.get("max_steps"),
    )
    if not case.has_expectations:
        raise UserError("it expects nothing", "give it 'expect', 'values' or 'fault'")
    return case


def _has_valid_type(key: str, value: object) -> bool:
    # Types are compared exactly, since isinstance(True, int) is true.
    if key in ("name", "fault"):
        return type(value) is str
    if key == "max_steps":
        return type(value) is int and value > 0
    if key == "values":
        return type(value) is list and all(type(item) in (int, float) for item in value)
    items = value if isinstance(value, list) else [value]
    return all(type(item) in (str, int, float) for item in items)


def _as_text(value: object) -> str:
    return "\n".join(map(str, value)) if isinstance(value, list) else str(value)
