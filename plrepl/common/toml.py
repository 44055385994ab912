"""Reads a TOML file: a dialect, or a grader's cases."""

import tomllib
from contextlib import suppress
from typing import Any

from plrepl.common.errors import UserError
from plrepl.common.reading import read_text
from plrepl.common.text import normalize_characters

_STRAIGHT_QUOTES = str.maketrans("“”„＂‘’＇", '""""\'\'\'')


def read_toml(path: str, example: str, *, free_text: bool = False) -> dict[str, Any]:
    """Parse a TOML file. `example` is a valid line, for the hint. Raises UserError."""
    text = read_text(path)
    # Free text keeps its look-alike characters, unless the file is not valid TOML with them.
    if free_text:
        with suppress(ValueError, RecursionError):
            return tomllib.loads(text)
    try:
        return tomllib.loads(normalize_characters(text).translate(_STRAIGHT_QUOTES))
    except (ValueError, RecursionError) as problem:
        cause = "it is nested too deep" if isinstance(problem, RecursionError) else problem
        hint = f"a line looks like {example}"
        raise UserError(f"{path}: not valid TOML: {cause}", hint) from None
