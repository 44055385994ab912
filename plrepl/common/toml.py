"""Reads a TOML file: a dialect, or a grader's cases."""

import tomllib
from contextlib import suppress
from typing import Any

from plrepl.common.errors import UserError
from plrepl.common.reading import read_text
from plrepl.common.text import normalize_characters

_STRAIGHT_QUOTES = str.maketrans("“”„＂‘’＇", '""""\'\'\'')


def read_settings(path: str, example: str, *, free_text: bool = False) -> dict[str, Any]:
    """`example` is a line of such a file, for the hint. Raises Refusal."""
    text = read_text(path)
    # Strings of free text keep what they hold, unless the file is no TOML as it stands.
    if free_text:
        with suppress(ValueError, RecursionError):
            return tomllib.loads(text)
    try:
        return tomllib.loads(normalize_characters(text).translate(_STRAIGHT_QUOTES))
    except (ValueError, RecursionError) as problem:
        cause = "it is nested too deep" if isinstance(problem, RecursionError) else problem
        raise UserError(
            f"{path}: not valid TOML: {cause}", f"a line looks like {example}"
        ) from None
