"""Lists the lessons that come with plrepl: the scripts in tutorials/, named NUMBER-NAME.md."""

from pathlib import Path
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean
from plrepl.lessons.examples import TUTORIALS_FOLDER
from plrepl.lessons.script import Script, read_script


class Lesson(NamedTuple):
    number: int
    name: str
    path: Path

    def read(self) -> Script:
        return read_script(str(self.path))


def list_lessons() -> list[Lesson]:
    paths = Path(TUTORIALS_FOLDER).glob("[0-9][0-9]-*.md")
    return sorted(Lesson(int(path.stem[:2]), path.stem[3:], path) for path in paths)


def find_lesson(query: str) -> Lesson:
    """Find a lesson by its number, its name, or the start of its name. Raises UserError."""
    lessons, word = list_lessons(), query.lower()
    exact = [item for item in lessons if word.lstrip("0") == str(item.number) or word == item.name]
    matches = exact or [item for item in lessons if item.name.startswith(word)]
    if len(matches) == 1:
        return matches[0]
    names = [lesson.name for lesson in lessons]
    suggestion = " or ".join(lesson.name for lesson in matches) or closest_match(word, names)
    hint = did_you_mean(suggestion) if suggestion and word else "'plrepl tutorial' lists them"
    if Path(query).suffix == ".md":
        hint = f"for a script of your own, use: plrepl lecture {query}"
    raise UserError(f"there is no lesson called '{query}'", hint)
