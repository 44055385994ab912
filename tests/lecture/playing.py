"""Scripts played with no terminal."""

from plrepl.lecture.player import Player
from plrepl.lessons.script import parse_script
from plrepl.views.screen import Viewport


class Page:
    """A display that keeps plain text."""

    def __init__(self, viewport=None):
        self.viewport = viewport or Viewport(80, 40, styled=False)
        self.text = ""

    def show(self, view):
        self.text += "\n" * (self.text[-1:] not in ("", "\n")) + view.plain + "\n"

    def write(self, text):
        self.text += text

    def take(self):
        text, self.text = self.text, ""
        assert "a bug in plrepl" not in text, text
        return text


def fenced(entries, info=""):
    return f"```plrepl {info}\n{entries}\n```\n"


def player_of(text, path="", **limits):
    page = Page()
    return Player(parse_script(text, str(path)), page, **limits), page


def played(text, path="", **limits):
    player, page = player_of(text, path, **limits)
    list(player.play_through())
    return page.take()


def state(shell):
    session = shell.session
    machine = session.machine
    stops = len(session.breakpoints.points)
    return shell.prompt, machine.steps, machine.pc, session.output, stops, dict(shell.displays)
