"""Finds the dialect that `--dialect` names."""

import os

from plrepl.common.errors import UserError
from plrepl.common.text import nearest
from plrepl.machines.pcode.dialect import Dialect
from plrepl.machines.pcode.dialect_file import BUILT_IN, DEFAULT, DialectError, built_in, from_table


def dialect_named(name: str | None) -> Dialect:
    """A built-in dialect, or the one in a TOML file. Raises Refusal."""
    if name is None or name.lower() in BUILT_IN:
        return built_in((name or DEFAULT).lower())
    if not name.lower().endswith(".toml") and not os.path.isfile(name):
        near = nearest(name, BUILT_IN)
        choices = f"the dialects are {', '.join(BUILT_IN)}; or name a .toml file"
        raise UserError(
            f"there is no dialect called '{name}'", f"did you mean {near}?" if near else choices
        )
    from plrepl.common.toml import read_settings

    title, table = os.path.basename(name), read_settings(name, 'OPR.2 = "add"')
    try:
        return from_table(f"./{title}" if title in BUILT_IN else title, table)
    except DialectError as problem:
        raise UserError(f"{name}: {problem.message}", problem.hint) from None
