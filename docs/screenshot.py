"""Remakes screenshot.svg from the real program: `python -m docs.screenshot`."""

import tempfile
from collections.abc import Iterator
from html import escape
from itertools import groupby
from pathlib import Path

from tests.pty_driver import Terminal

PROGRAM = """\
(* Euclid's algorithm, recursively *)
var x, y, calls;

function gcd(a, b: integer): integer;
  var rest;
begin
  calls := calls + 1;
  if b = 0 then
    gcd := a
  else
  begin
    rest := a - a / b * b;
    ! rest;
    gcd := gcd(b, rest)
  end
end;

begin
  ? x; ? y;
  calls := 0;
  ! gcd(x, y)
end.
"""
WIDTH, HEIGHT, MARGIN = 9, 18, 12  # of a cell, and around them all, in pixels
FONTS = "'DejaVu Sans Mono',Menlo,Consolas,monospace"
# Lines are drawn, since fonts leave gaps between them. These are the ways that each one leaves.
ARMS = {"─": "lr", "│": "ud", "├": "udr", "┤": "udl", "┬": "lrd", "┴": "lru", "┼": "lrud"}
CORNERS = {"╭": "dr", "╮": "dl", "╰": "ur", "╯": "ul"}


def svg(screen, ink="e4e4e4", paper="1c1c1c") -> str:
    """A pyte screen as a picture that loads nothing."""
    width, height = screen.columns * WIDTH + 2 * MARGIN, screen.lines * HEIGHT + 2 * MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"'
        f' font-family="{FONTS}" font-size="15">',
        "<style>rect{shape-rendering:crispEdges}rect[rx]{shape-rendering:auto}</style>",
        f'<rect width="{width}" height="{height}" rx="10" fill="#{paper}"/>',
    ]
    for y in range(screen.lines):
        row, x = [screen.buffer[y][n] for n in range(screen.columns)], 0
        for viewport, cells in groupby(row, key=lambda cell: cell._replace(data="")):
            text = [cell.data for cell in cells]
            parts += _run(text, viewport, MARGIN + x * WIDTH, MARGIN + y * HEIGHT, ink, paper)
            x += len(text)
    return "\n".join([*parts, "</svg>\n"])


def _run(text: list[str], viewport, x: int, y: int, ink: str, paper: str) -> Iterator[str]:
    front, back = _colour(viewport.fg, ink), _colour(viewport.bg, paper)
    if viewport.reverse:
        front, back = back, front
    if back != f"#{paper}":
        yield _rectangle(x, y, len(text) * WIDTH, HEIGHT, back)
    if viewport.underscore:
        yield _rectangle(x, y + HEIGHT - 2, len(text) * WIDTH, 1.5, front)
    letters, path = {}, ""
    for index, character in enumerate(text):
        left = x + index * WIDTH
        if character in ARMS or character in CORNERS:
            path += _lines(character, left, y)
        elif character in ("▌", "█"):
            yield _rectangle(left, y, WIDTH / (2 if character == "▌" else 1), HEIGHT, front)
        elif character == "━":
            yield _rectangle(left, y + HEIGHT / 2 - 1.5, WIDTH + 0.5, 3, front)
        elif character.strip():
            letters[str(left)] = escape(character, quote=False)
    if path:
        yield f'<path d="{path}" fill="none" stroke="{front}" stroke-width="1.2"/>'
    if letters:
        style = ' font-weight="bold"' * viewport.bold + ' font-style="italic"' * viewport.italics
        place = f'x="{" ".join(letters)}" y="{y + HEIGHT - 4}"'
        yield f'<text {place} fill="{front}"{style}>{"".join(letters.values())}</text>'


def _colour(name: str, default: str) -> str:
    name = default if name == "default" else name
    return f"#{name}" if all(digit in "0123456789abcdef" for digit in name) else name


def _rectangle(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" fill="{colour}"/>'


def _lines(character: str, x: int, y: int) -> str:
    across, down = x + WIDTH / 2, y + HEIGHT / 2
    centre = f"{across:g} {down:g}"
    ends = {
        "l": f"{x} {down:g}",
        "r": f"{x + WIDTH} {down:g}",
        "u": f"{across:g} {y}",
        "d": f"{across:g} {y + HEIGHT}",
    }
    if character in CORNERS:
        start, end = CORNERS[character]
        return f"M{ends[start]}Q{centre} {ends[end]}"
    first, second, *others = (ends[arm] for arm in ARMS[character])
    return f"M{first}L{second}" + "".join(f"M{centre}L{end}" for end in others)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "gcd.pl0").write_text(PROGRAM, encoding="utf-8")
        arguments = ("gcd.pl0", "--tui", "--theme", "dark", "--input", "1071 462")
        with Terminal(*arguments, columns=120, rows=40, cwd=folder) as terminal:
            terminal.wait_for("Paused before")
            terminal.send("c")
            terminal.wait_for("The run has ended")
            terminal.send(":break 12 if b = 147\r")
            terminal.wait_for("Breakpoint 1 at")
            terminal.send("\x1b")
            terminal.wait_for("? keys")
            terminal.send("Ciii")
            terminal.wait_for("next: 17")
            terminal.wait_until_still()
            picture = svg(terminal.screen)
    Path(__file__).with_suffix(".svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    main()
