"""The rows above the prompt, which hold the shell's reply to the last key or entry."""

from rich.text import Text

from plrepl.views.screen import Viewport, stacked, wrapped


def least_rows(viewport: Viewport) -> int:
    return 2 if viewport.height >= 32 else 1


def most_rows(viewport: Viewport) -> int:
    """A reply takes these from the panes. A longer one is shown as a page."""
    return max(viewport.height * 9 // 20, 1)


def overflows(reply: list[Text], viewport: Viewport) -> bool:
    return len(_rows(reply, viewport)) > most_rows(viewport)


def reply_rows(reply: list[Text], viewport: Viewport, *, terse: bool) -> list[Text]:
    """A terse reply keeps to the least rows, so that the panes hold still from step to step."""
    rows, least = _rows(reply, viewport), least_rows(viewport)
    if terse and len(rows) > least:
        parts = [line[len(line) - len(line.plain.lstrip()) :] for line in reply]
        # Why it stopped is said last, and matters most.
        parts.sort(key=lambda line: all(span.style != "stop" for span in line.spans))
        rows = wrapped(Text("   ").join(parts), viewport.width) if least > 1 else []
        last = Text(" ").join(rows[least - 1 :]) if rows else Text("   ").join(parts)
        rows = [*rows[: least - 1], stacked([last], viewport.width)]
    return rows[: most_rows(viewport)]


def _rows(reply: list[Text], viewport: Viewport) -> list[Text]:
    return [
        row for line in reply[: most_rows(viewport) + 1] for row in wrapped(line, viewport.width)
    ]
