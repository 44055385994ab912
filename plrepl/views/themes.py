"""The colours. Views name a style, and the theme says what it looks like.

A style is attributes and colour names that rich reads. `auto` keeps to the terminal's own
mid-tones, which are legible on light and dark backgrounds alike.
"""

TINTS = 5  # a source line and its instructions share the style `tint{line % TINTS}`


def _theme(
    red: str, green: str, blue: str, magenta: str, cyan: str, amber: str, faint: str
) -> dict[str, str]:
    tints = (blue, green, magenta, cyan, amber)
    return {
        # Messages
        "error": f"bold {red}",
        "warning": f"bold {amber}",
        "hint": f"bold {cyan}",
        "message": "bold",
        "place": "none",
        "title": "bold",
        "stop": f"bold {green}",
        "faint": faint,
        "gutter": faint,
        "command": f"bold {cyan}",
        "prompt": f"bold {green}",
        "good": f"bold {green}",
        # Source text
        "keyword": f"bold {blue}",
        "name": "none",
        "procedure": f"bold {cyan}",
        "number": magenta,
        "string": green,
        "comment": f"italic {faint}",
        "invalid": f"underline {red}",
        "active": "underline",
        "breakpoint": f"bold {red}",
        # The machine
        "value": "bold",
        "changed": f"bold {red}",
        "pointer": f"bold {green}",
        "next": "reverse",
        "code": blue,
        "variable": f"bold {green}",
        "constant": magenta,
        "temporary": amber,
        "free": faint,
        "register": "bold",
        "fold": faint,
        "static_link": magenta,
        "dynamic_link": cyan,
        "return_address": amber,
        **{f"tint{n}": tint for n, tint in enumerate(tints)},
    }


THEMES = {
    "auto": _theme("red", "green", "#3f7fdf", "magenta", "#008f9f", "#af6f00", "#808080"),
    "light": _theme("#c00000", "#006f00", "#0040c0", "#9000a0", "#006878", "#8f5000", "#666666"),
    "dark": _theme("#ff6f6f", "#5fd75f", "#6fafff", "#e78fff", "#4fd7df", "#ffbf4f", "#9a9a9a"),
    # The terminal's own foreground is the greatest contrast there is, so weight does the work.
    "high-contrast": {
        **_theme(*["default"] * 7),
        **dict.fromkeys(("error", "changed", "breakpoint"), "bold reverse"),
        **dict.fromkeys(("tint0", "tint2", "tint4", "static_link"), "bold"),
        "active": "bold underline",
    },
}


def tint(line: int) -> str:
    return f"tint{line % TINTS}"
