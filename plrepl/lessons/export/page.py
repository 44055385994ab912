"""Puts a recording, and the code that plays it, into one HTML file."""

import html
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from string import Template

from plrepl import __version__
from plrepl.lessons.export.recording import Recording
from plrepl.views.carets import escape

_STYLES = ("page.css", "panes.css", "pictures.css", "lecture.css")
_SCRIPTS = ("recording.js", "elements.js", "pictures.js", "panes.js", "lecture.js", "controls.js")
_MAX_TITLE_LENGTH = 200


def build_page(recording: Recording, title: str, subtitle: str) -> str:
    style, script = ("\n".join(map(_read_asset, names)) for names in (_STYLES, _SCRIPTS))
    # The browser may use only this exact script and style, and may fetch nothing.
    policy = (
        f"default-src 'none'; script-src {_policy_hash(script)}; style-src {_policy_hash(style)}; "
        "base-uri 'none'; form-action 'none'"
    )
    return Template(_read_asset("page.html")).substitute(
        policy=policy,
        version=__version__,
        title=html.escape(escape(title[:_MAX_TITLE_LENGTH])),
        subtitle=html.escape(subtitle),
        style=style,
        script=script,
        recording=recording.to_base64(),
    )


def _read_asset(name: str) -> str:
    return files("plrepl.lessons.export").joinpath(name).read_text("utf-8")


def _policy_hash(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
