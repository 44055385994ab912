"""Defines the colours. A view names a style, and the theme says what it looks like.

A colour has one meaning:

    red      an error, or a breakpoint        blue     a keyword, a literal or a command
    yellow   a warning                        purple   a static link
    green    what has just changed            cyan     a dynamic link

A coloured background means a source line, and nothing else. All other differences are made with
weight, underlining and grey. Reports on homework show no changes, and use green for a pass.

Styles are written in rich's syntax. The theme `auto` uses only mid-tones, which are
legible on light and dark backgrounds alike.
"""

_TINT_COUNT = 5  # how many background colours the source lines take in turn

_LIGHT_TINTS = ("#d7d7ff", "#d7ffd7", "#ffffaf", "#d7ffff", "#d0d0d0")
_DARK_TINTS = ("#5f5f87", "#5f875f", "#87875f", "#5f8787", "#585858")


def _make_theme(colours: str, tints: list[str]) -> dict[str, str]:
    red, yellow, green, blue, purple, cyan, grey = colours.split()
    return {
        # Messages
        "error": f"bold {red}",
        "warning": f"bold {yellow}",
        "hint": "bold",
        "message": "bold",
        "place": "none",
        "title": "bold",
        "stop": "bold",
        "faint": grey,
        "gutter": grey,
        "command": f"bold {blue}",
        "prompt": "bold",
        "good": "bold",
        "passed": f"bold {green}",
        # Source text
        "keyword": f"bold {blue}",
        "procedure": "bold",
        "number": blue,
        "string": blue,
        "comment": f"italic {grey}",
        "invalid": f"underline {red}",
        "active": "underline",
        "breakpoint": f"bold {red}",
        # The machine
        "value": "bold",
        "changed": f"bold {green}",
        "pointer": "bold",
        "next": "reverse",
        "code": "none",
        "variable": "none",
        "constant": "italic",
        "temporary": "none",
        "free": grey,
        "register": "none",
        "fold": grey,
        "static_link": purple,
        "dynamic_link": cyan,
        "return_address": "none",
        **{f"tint{n}": tint for n, tint in enumerate(tints)},
    }


_WHITE_ON_DARK = [f"#ffffff on {colour}" for colour in _DARK_TINTS]

THEMES = {
    "auto": _make_theme("red #878700 green #3f7fdf #af5fd7 #008f9f #808080", _WHITE_ON_DARK),
    "light": _make_theme(
        "#c00000 #707000 #007f00 #0040c0 #8700af #007888 #666666",
        [f"#000000 on {colour}" for colour in _LIGHT_TINTS],
    ),
    "dark": _make_theme("#ff6f6f #e7d74f #5fd75f #6fafff #d78fff #4fd7df #9a9a9a", _WHITE_ON_DARK),
    # The terminal's default colour has the most contrast, so this theme uses bold instead.
    "high-contrast": {
        **_make_theme(" ".join(["default"] * 7), ["bold", "none", "bold", "none", "bold"]),
        **dict.fromkeys(("error", "changed", "breakpoint"), "bold reverse"),
        "static_link": "bold",
        "active": "bold underline",
    },
}


def tint(line: int) -> str:
    """Return the background style that a source line shares with its instructions."""
    return f"tint{line % _TINT_COUNT}"
