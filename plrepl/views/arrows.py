"""Routes arrows down the side of a picture, from row to row."""

from functools import lru_cache

_UP, _DOWN, _IN, _OUT = 1, 2, 4, 8  # _IN is towards the picture
# By the directions that meet in a square, for arrows on the picture's right.
_GLYPHS = " │││─╯╮┤─╰╭├─┴┬┼"
_MIRRORED = str.maketrans("╯╮┤╰╭├◀", "╰╭├╯╮┤▶")
MOST_LANES = 4


@lru_cache(maxsize=64)
def route(links: tuple[tuple[int, int], ...], height: int, *, left: bool = False) -> list[str]:
    """A string for each row. Links are pairs of rows, and those to one row share a lane."""
    sources: dict[int, list[int]] = {}
    for source, target in links:
        if source != target:
            sources.setdefault(target, []).append(source)
    bundles = [(min(target, *rows), max(target, *rows), target) for target, rows in sources.items()]
    squares = [[0] * (2 * MOST_LANES + 1) for _ in range(height)]
    lanes: list[set[int]] = [set() for _ in range(MOST_LANES)]
    heads = set()
    # Short arrows go inside long ones, so that few cross.
    for first, last, target in sorted(bundles, key=lambda bundle: bundle[1] - bundle[0]):
        rows = range(first, last + 1)
        lane = next((n for n, taken in enumerate(lanes) if taken.isdisjoint(rows)), None)
        if lane is None:
            continue
        lanes[lane].update(rows)
        heads.add(target)
        column = 2 * lane + 2
        for row in rows:
            squares[row][column] |= (_UP if row > first else 0) | (_DOWN if row < last else 0)
        for row in (target, *sources[target]):
            squares[row][column] |= _IN
            for inner in range(column):
                squares[row][inner] |= _IN | _OUT
    width = 2 * sum(map(bool, lanes)) + bool(heads)
    drawn = ["".join(_GLYPHS[square] for square in row[:width]) for row in squares]
    drawn = ["◀" + text[1:] if row in heads else text for row, text in enumerate(drawn)]
    return [text[::-1].translate(_MIRRORED) for text in drawn] if left else drawn
