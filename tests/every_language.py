"""One small program in each language, for the tests that hold for all of them."""

from typing import NamedTuple

import pytest

from plrepl.languages.registry import LANGUAGES


class Sample(NamedTuple):
    """It assigns 1, 3 and 6 to `total` at `line`, and its last output is 6."""

    lang: str
    text: str
    total: str
    line: int
    comment: str  # how a comment is written, with {} for its text


SAMPLES = [
    Sample(
        "pl0",
        "var i, s;\nbegin\n  s := 0; i := 1;\n  while i <= 3 do begin\n"
        "    s := s + i;\n    i := i - (0 - 1)\n  end;\n  write(s)\nend.\n",
        "s",
        5,
        "(* {} *)",
    ),
    Sample(
        "pcode",
        "JMP 0 1\nINT 0 5\nLIT 0 0\nSTO 0 3\nLIT 0 1\nSTO 0 4\nLOD 0 3\nLOD 0 4\nOPR 0 2\n"
        "STO 0 3\nLOD 0 4\nLIT 0 1\nOPR 0 2\nSTO 0 4\nLOD 0 4\nLIT 0 3\nOPR 0 12\nJPC 0 6\n"
        "LOD 0 3\nOPR 0 14\nOPR 0 15\nOPR 0 0\n",
        "*4",
        10,
        "; {}",
    ),
    Sample(
        "simple",
        "10 let i = 1\n20 let s = s + i\n30 let i = i + 1\n40 if i <= 3 goto 20\n"
        "50 print s\n60 end\n",
        "s",
        20,
        "5 rem {}",
    ),
    Sample(
        "sml",
        "+2012\n+3013\n+2112\n+2013\n+3014\n+2113\n+3115\n+4100\n+1112\n+4300\n"
        "+0000\n+0000\n+0000\n+0001\n+0001\n+0004\n",
        "*12",
        3,
        "; {}",
    ),
    Sample(
        "clike",
        "var i, s = 0;\nbegin\n  for (i := 1; i <= 3; i := i + 1)\n    s := s + i;\n"
        "  print(s)\nend.\n",
        "s",
        4,
        "// {}",
    ),
    Sample(
        "dragon",
        "begin\n  i := 1;\n  while 4 - i do begin\n    s := s + i;\n    i := i + 1\n  end;\n"
        "  print s\nend\n",
        "s",
        4,
        "# {}",
    ),
    Sample(
        "dragon-asm",
        "label top\nlvalue i\nrvalue i\npush 1\n+\n:=\nlvalue s\nrvalue s\nrvalue i\n+\n:=\n"
        "rvalue i\npush 3\n-\ngotrue top\nrvalue s\nprint\nhalt\n",
        "s",
        11,
        "# {}",
    ),
    Sample("micro", "i=3;\ns=s+1; s=s+(4-2); s=s+i;\n!\n", "s", 2, "// {}"),
]
assert [sample.lang for sample in SAMPLES] == list(LANGUAGES), "a new language needs a sample"

in_every_language = pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.lang)
