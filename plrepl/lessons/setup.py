"""The language and flags on a fence's first line. They are spelt as on the command line."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.text import nearest, normalize_characters
from plrepl.languages.language import Options
from plrepl.languages.registry import LANGUAGES

# Each flag's field, and the value that it sets or a pattern for the word after it.
_SWITCHES = {
    "--strict": ("strict", True),
    "-O": ("optimise", True),
    "--interpret": ("interpret", True),
    "--no-short-circuit": ("short_circuit", False),
    "--stores": ("stores", True),
}
_VALUED = {
    "--dialect": ("dialect", ".+", "a name or a file"),
    "--params": ("params", "value|value-result", "value or value-result"),
    "--memory": ("memory", "100|1000", "100 or 1000"),
    "--seed": ("seed", "-?[0-9]+", "a whole number"),
    "--max-steps": ("max_steps", "[0-9]{1,18}", "a count"),
}
_NUMBERS = ("memory", "seed", "max_steps")


class Setup(NamedTuple):
    lang: str | None = None
    options: Options = Options()
    stores: bool = False
    max_steps: int | None = None

    @property
    def words(self) -> list[str]:
        """What `read_setup` would read as this."""
        fields, usual = self._fields_by_name(), Setup()._fields_by_name()
        words = [self.lang] if self.lang else []
        words += [flag for flag, (field, value) in _SWITCHES.items() if fields[field] == value]
        for flag, (field, _, _) in _VALUED.items():
            words += [flag, str(fields[field])] * (fields[field] != usual[field])
        return words

    def _fields_by_name(self) -> dict[str, Any]:
        return {**self._asdict(), **self.options._asdict()}


def read_setup(words: Iterable[str], also_known: list[str]) -> Setup:
    """`also_known` are the other words that may stand there, for a hint. Raises Refusal."""
    fields: dict[str, Any] = {}
    rest = iter(words)
    for word in map(normalize_characters, rest):
        flag, equals, value = word.partition("=")
        if word in LANGUAGES:
            fields["lang"] = word
        elif word in _SWITCHES:
            fields.update([_SWITCHES[word]])
        elif flag in _VALUED:
            field, pattern, wanted = _VALUED[flag]
            value = value if equals else next(rest, "")
            if not re.fullmatch(pattern, value):
                raise UserError(f"{flag} needs {wanted} after it")
            fields[field] = int(value) if field in _NUMBERS else value
        else:
            near = nearest(word[:40], [*LANGUAGES, *_SWITCHES, *_VALUED, *also_known])
            usual = f"it may name a language, flags, or one of {', '.join(also_known)}"
            message = f"'{word[:40]}' means nothing on a fence's first line"
            raise UserError(message, f"did you mean {near}?" if near else usual)
    options = Options(**{name: fields.pop(name) for name in Options._fields if name in fields})
    return Setup(options=options, **fields)
