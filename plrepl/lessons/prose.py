"""Shows a script's Markdown on a terminal. No part of the text is treated as terminal markup."""

import re
from collections.abc import Iterator

from rich import get_console
from rich.text import Text

from plrepl.lessons.script import FENCE, HEADING, heading_text
from plrepl.views.carets import escape
from plrepl.views.screen import Viewport, join_lines, styled

_MAX_WIDTH = 80  # columns; longer lines are hard to read

_LIST_ITEM = re.compile(r"(?P<indent> *)(?P<bullet>[-*+>]|[0-9]{1,9}[.)])\s+(?P<text>.*)")
_HORIZONTAL_RULE = re.compile(r" {0,3}(-{3,}|={3,}|\*{3,}|_{3,}) *")
_INLINE = re.compile(
    r"``(?P<double_code>[^`].{0,500}?)``|`(?P<code>[^`]{1,500})`"
    r"|\\(?P<escaped>[!-/:-@\[-`{-~])"
    r"|\*\*(?P<strong>[^\s*][^*]{0,500})(?<!\s)\*\*"
    r"|(?<![\w*])(?P<mark>[*_])(?P<emphasis>[^\s*_][^*_]{0,500})(?<!\s)(?P=mark)(?!\w)"
    r"|!?\[(?P<label>[^\[\]]{1,500})\]\((?P<target>[^()\s]{1,500})\)"
)
_NO_BREAK = "\ue000"  # replaces a space at which a line must not break


def prose_view(markdown: str, viewport: Viewport) -> Text:
    """Show one paragraph, list, table or code block, with the headings above it."""
    return join_lines(list(_block_rows(markdown.split("\n"), viewport)))


def _block_rows(lines: list[str], viewport: Viewport) -> Iterator[Text]:
    width, start = min(viewport.width, _MAX_WIDTH), 0
    while start < len(lines) and (heading := HEADING.fullmatch(lines[start])):
        title = _bold_text(heading_text(heading), viewport)
        yield from _wrap_item("", title, width)
        underline = viewport.glyphs("═" if len(heading[1]) == 1 else "─")
        yield styled(underline * min(title.cell_len, width), "faint")
        start += 2  # a blank line follows each heading
        if start < len(lines):
            yield Text()
    lines = lines[start:]
    if lines and FENCE.fullmatch(lines[0]):
        yield from (styled("    " + line) for line in lines[1:-1])
    elif lines and lines[0].startswith(("    ", "\t", "|")):
        yield from map(styled, lines)
    else:
        for bullet, text in _split_items(lines):
            if _HORIZONTAL_RULE.fullmatch(text):
                yield styled(viewport.glyphs("─") * width, "faint")
            else:
                yield from _wrap_item(bullet, _inline_text(text, viewport), width)


def _split_items(lines: list[str]) -> list[tuple[str, str]]:
    """Return the bullet and the text of each item of a list. A paragraph has no bullet."""
    items: list[tuple[str, list[str]]] = []
    for line in lines:
        match, last_bullet = _LIST_ITEM.fullmatch(line), items[-1][0] if items else None
        if match and last_bullet == "" and match["bullet"][:-1] not in ("", "1"):
            match = None  # a sentence that happens to wrap just before its last number
        if match and match["bullet"] == ">" and last_bullet == "> ":
            items[-1][1].append(match["text"])
        elif match:
            items.append((f"{match['indent'][:8]}{match['bullet']} ", [match["text"]]))
        elif not items or _HORIZONTAL_RULE.fullmatch(line):
            items.append(("", [line.strip()]))
        else:
            items[-1][1].append(line.strip())
    return [(bullet, " ".join(parts)) for bullet, parts in items]


def _inline_text(markdown: str, viewport: Viewport) -> Text:
    text, position, line = Text(), 0, escape(markdown).replace("\xa0", " ")
    for match in _INLINE.finditer(line):
        text.append(line[position : match.start()])
        position = match.end()
        if code := match["code"] or match["double_code"]:
            code = code.strip().replace(" ", _NO_BREAK if len(code) < 25 else " ")
            text.append(code if viewport.styled else f"`{code}`", "command")
        elif emphasis := match["strong"] or match["emphasis"]:
            text.append_text(_bold_text(emphasis, viewport))
        elif match["label"]:
            text.append_text(_inline_text(match["label"], viewport))
            text.append(f" ({match['target']})", "faint")
        else:
            text.append(match["escaped"])
    return text.append(line[position:])


def _bold_text(markdown: str, viewport: Viewport) -> Text:
    text = _inline_text(markdown, viewport)
    text.stylize("title")
    return text


def _wrap_item(bullet: str, text: Text, width: int) -> Iterator[Text]:
    for index, row in enumerate(text.wrap(get_console(), max(width - len(bullet), 10))):
        row.plain = row.plain.replace(_NO_BREAK, " ")
        yield Text.assemble(" " * len(bullet) if index and bullet != "> " else bullet, row)
