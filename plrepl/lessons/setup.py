"""Parses the language and flags on a fence's first line. They are spelt as on the command line."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean, normalize_characters
from plrepl.languages.language import Options
from plrepl.languages.registry import LANGUAGES

# The field of `FenceSetup` or `Options` that each flag sets, and the value that it gets.
_SWITCHES = {
    "--strict": ("strict", True),
    "-O": ("optimise", True),
    "--interpret": ("interpret", True),
    "--no-short-circuit": ("short_circuit", False),
    "--stores": ("stores", True),
}
# The field, and the type, pattern and description of the value that must follow the flag.
_VALUE_FLAGS = {
    "--dialect": ("dialect", str, ".+", "a name or a file"),
    "--params": ("params", str, "value|value-result", "value or value-result"),
    "--memory": ("memory", int, "100|1000", "100 or 1000"),
    "--seed": ("seed", int, "-?[0-9]+", "a whole number"),
    "--max-steps": ("max_steps", int, "[0-9]{1,18}", "a count"),
}


class FenceSetup(NamedTuple):
    lang: str | None = None
    options: Options = Options()
    stores: bool = False
    max_steps: int | None = None

    @property
    def words(self) -> list[str]:
        """The words that `parse_setup` turns back into this setup."""
        fields = self._asdict() | self.options._asdict()
        defaults = FenceSetup._field_defaults | Options._field_defaults
        words = [self.lang] if self.lang else []
        words += [flag for flag, (field, value) in _SWITCHES.items() if fields[field] == value]
        for flag, (field, *_) in _VALUE_FLAGS.items():
            if fields[field] != defaults[field]:
                words += [flag, str(fields[field])]
        return words


def parse_setup(words: Iterable[str], keywords: list[str]) -> FenceSetup:
    """Parse a language and flags. `keywords` are the other words to suggest. Raises UserError."""
    fields: dict[str, Any] = {}
    remaining = iter(words)
    for word in map(normalize_characters, remaining):
        flag, equals, value = word.partition("=")
        if word in LANGUAGES:
            fields["lang"] = word
        elif word in _SWITCHES:
            fields.update([_SWITCHES[word]])
        elif flag in _VALUE_FLAGS:
            field, type_, pattern, description = _VALUE_FLAGS[flag]
            value = value if equals else next(remaining, "")
            if not re.fullmatch(pattern, value):
                raise UserError(f"{flag} needs {description} after it")
            fields[field] = type_(value)
        else:
            names = [*LANGUAGES, *_SWITCHES, *_VALUE_FLAGS, *keywords]
            hint = f"it may name a language, flags, or one of {', '.join(keywords)}"
            message = f"'{word[:40]}' means nothing on a fence's first line"
            raise UserError(message, did_you_mean(closest_match(word[:40], names)) or hint)
    options = Options(**{name: fields.pop(name) for name in Options._fields if name in fields})
    return FenceSetup(options=options, **fields)
