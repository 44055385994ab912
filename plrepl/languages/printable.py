"""Keeps users' control characters away from the terminal."""

# C0 and C1 controls but for tab and line feed, then what breaks lines or reverses text.
_ESCAPES = {
    **{code: f"\\x{code:02x}" for code in (*range(9), *range(11, 32), *range(127, 160))},
    **{code: f"\\u{code:04x}" for code in (*range(0x2028, 0x202F), *range(0x2066, 0x206A))},
}


def printable(text: str) -> str:
    """The text with each control character as a visible escape, such as `\\x1b`."""
    return text if text.isprintable() else text.translate(_ESCAPES)
