"""The lessons that come with plrepl: the scripts in tutorials/, named NUMBER-NAME.md."""

from pathlib import Path
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.text import nearest
from plrepl.lessons import examples
from plrepl.lessons.script import Script, read_script

FOLDER = Path(examples.FOLDER)


class Lesson(NamedTuple):
    number: int
    name: str
    path: Path

    def read(self) -> Script:
        return read_script(str(self.path))


def lessons() -> list[Lesson]:
    named = [(path.stem.partition("-"), path) for path in FOLDER.glob("[0-9][0-9]-*.md")]
    return sorted(Lesson(int(number), name, path) for (number, _, name), path in named)


def lesson_named(wanted: str) -> Lesson:
    """By its number, its name, or the start of its name. Raises Refusal."""
    every, word = lessons(), wanted.lower()
    exact = [one for one in every if word.lstrip("0") == str(one.number) or word == one.name]
    found = exact or [one for one in every if one.name.startswith(word)]
    if len(found) == 1:
        return found[0]
    near = " or ".join(one.name for one in found) or nearest(word, [one.name for one in every])
    hint = f"did you mean {near}?" if near and word else "plrepl tutorial lists them"
    if Path(wanted).suffix == ".md":
        hint = f"for a script of your own, use: plrepl lecture {wanted}"
    raise UserError(f"there is no lesson called '{wanted}'", hint)
