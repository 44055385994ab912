"""Helpers that play scripts with no terminal."""

from plrepl.lecture.player import Player
from plrepl.lessons.script import parse_script
from plrepl.views.screen import Viewport


class TextDisplay:
    """A display that keeps plain text."""

    def __init__(self, viewport=None):
        self.viewport = viewport or Viewport(80, 40, styled=False)
        self.text = ""

    def show(self, view):
        separator = "" if self.text[-1:] in ("", "\n") else "\n"
        self.text += separator + view.plain + "\n"

    def write(self, text):
        self.text += text

    def take(self):
        text, self.text = self.text, ""
        assert "a bug in plrepl" not in text, text
        return text


def make_fence(entries, info=""):
    return f"```plrepl {info}\n{entries}\n```\n"


def make_player(text, path="", **limits):
    page = TextDisplay()
    return Player(parse_script(text, str(path)), page, **limits), page


def play_text(text, path="", **limits):
    player, page = make_player(text, path, **limits)
    list(player.play_through())
    return page.take()


def state(shell):
    session = shell.session
    position = shell.prompt, session.steps, session.registers()["pc"]
    return position, session.output, len(session.list_breakpoints()), dict(shell.displays)
