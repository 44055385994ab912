"""Puts a film, and the code that plays it, into one HTML file."""

import html
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from string import Template

from plrepl import __version__
from plrepl.lessons.export.film import Recording
from plrepl.views.carets import escape

_STYLES = ("page.css", "panes.css", "pictures.css", "lecture.css")
_SCRIPTS = ("film.js", "elements.js", "pictures.js", "panes.js", "lecture.js", "controls.js")
_LONGEST_TITLE = 200


def page(film: Recording, title: str, subtitle: str) -> str:
    style, script = ("\n".join(map(_read, names)) for names in (_STYLES, _SCRIPTS))
    # The browser is to run this very script and style, and to fetch nothing at all.
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "base-uri 'none'; form-action 'none'"
    )
    return Template(_read("page.html")).substitute(
        policy=policy,
        version=__version__,
        title=html.escape(escape(title[:_LONGEST_TITLE])),
        subtitle=html.escape(subtitle),
        style=style,
        script=script,
        film=film.packed(),
    )


def _read(name: str) -> str:
    return files("plrepl.lessons.export").joinpath(name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
