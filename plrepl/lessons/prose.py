"""A script's Markdown as a view. It is users' text: nothing in it is markup for the terminal."""

import re
from collections.abc import Iterator

from rich import get_console
from rich.text import Text

from plrepl.lessons.script import FENCE, HEADING, heading_text
from plrepl.views.carets import escape
from plrepl.views.screen import Viewport, stacked, styled

WIDEST = 80  # columns; longer lines are hard to read

_ITEM = re.compile(r"( *)([-*+>]|[0-9]{1,9}[.)])\s+(.*)")
_RULE = re.compile(r" {0,3}(-{3,}|={3,}|\*{3,}|_{3,}) *")
_INLINE = re.compile(
    r"``(?P<long>[^`].{0,500}?)``|`(?P<code>[^`]{1,500})`"
    r"|\\(?P<escaped>[!-/:-@\[-`{-~])"
    r"|\*\*(?P<strong>[^\s*][^*]{0,500})(?<!\s)\*\*"
    r"|(?<![\w*])(?P<mark>[*_])(?P<stressed>[^\s*_][^*_]{0,500})(?<!\s)(?P=mark)(?!\w)"
    r"|!?\[(?P<label>[^\[\]]{1,500})\]\((?P<target>[^()\s]{1,500})\)"
)
_GLUE = "\ue000"  # stands for a space at which a line must not break


def prose_view(markdown: str, viewport: Viewport) -> Text:
    return stacked(list(_rows(markdown.split("\n"), viewport)))


def _rows(lines: list[str], viewport: Viewport) -> Iterator[Text]:
    width, start = min(viewport.width, WIDEST), 0
    while start < len(lines) and (heading := HEADING.fullmatch(lines[start])):
        title = _inline(heading_text(heading), viewport)
        title.stylize("title")
        yield from _filled("", title, width)
        rule = viewport.draw("═" if len(heading[1]) == 1 else "─")
        yield styled(rule * min(title.cell_len, width), "faint")
        start += 2
        yield from [Text()] * (start < len(lines))
    lines = lines[start:]
    if lines and FENCE.fullmatch(lines[0]):
        yield from (styled("    " + line) for line in lines[1:-1])
    elif lines and lines[0].startswith(("    ", "\t", "|")):
        yield from map(styled, lines)
    else:
        for lead, text in _items(lines):
            if _RULE.fullmatch(text):
                yield styled(viewport.draw("─") * width, "faint")
            else:
                yield from _filled(lead, _inline(text, viewport), width)


def _items(lines: list[str]) -> list[tuple[str, str]]:
    """A paragraph's text, or that of each item in a list, with its bullet."""
    items: list[tuple[str, list[str]]] = []
    for line in lines:
        found = _ITEM.fullmatch(line)
        if found and items and not items[-1][0] and found[2][:-1] not in ("", "1"):
            found = None  # a sentence that happens to wrap just before its last number
        if found and found[2] == ">" and items and items[-1][0] == "> ":
            items[-1][1].append(found[3])
        elif found:
            items.append((f"{found[1][:8]}{found[2]} ", [found[3]]))
        elif not items or _RULE.fullmatch(line):
            items.append(("", [line.strip()]))
        else:
            items[-1][1].append(line.strip())
    return [(lead, " ".join(words)) for lead, words in items]


def _inline(markdown: str, viewport: Viewport) -> Text:
    text, done, line = Text(), 0, escape(markdown).replace("\xa0", " ")
    for found in _INLINE.finditer(line):
        text.append(line[done : found.start()])
        done = found.end()
        if code := found["code"] or found["long"]:
            code = code.strip().replace(" ", _GLUE if len(code) < 25 else " ")
            text.append(code if viewport.styled else f"`{code}`", "command")
        elif stressed := found["strong"] or found["stressed"]:
            inner = _inline(stressed, viewport)
            inner.stylize("title")
            text.append_text(inner)
        elif found["label"]:
            text.append_text(_inline(found["label"], viewport)).append(
                f" ({found['target']})", "faint"
            )
        else:
            text.append(found["escaped"])
    return text.append(line[done:])


def _filled(lead: str, text: Text, width: int) -> Iterator[Text]:
    for index, row in enumerate(text.wrap(get_console(), max(width - len(lead), 10))):
        row.plain = row.plain.replace(_GLUE, " ")
        yield Text.assemble(" " * len(lead) if index and lead != "> " else lead, row)
