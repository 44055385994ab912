"""Damaged listings, object files, entries and dialects get an error or run; nothing else."""

import os
import random
import re
from contextlib import suppress
from pathlib import Path

from plrepl.common.errors import UserError
from plrepl.debugger.session import Session
from plrepl.languages.language import Options
from plrepl.languages.pcode.dialects import dialect_named
from plrepl.lexers.pcode import PCodeLexer
from plrepl.machines.pcode import dialect_file
from plrepl.machines.pcode.dialect_file import BUILT_IN, OPERATIONS
from tests.languages.pcode.codefiles import FORMS, check, compile_pl0, load, run, write

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "120"))
HERE = Path(__file__).parent
LISTINGS = [
    path.read_text()
    for folder in (HERE / "stored", HERE.parents[1] / "programs" / "pcode")
    for path in sorted(folder.iterdir())
    if path.suffix in (".pcode", ".numeric")
]
OBJECTS = [path.read_bytes() for path in sorted(HERE.glob("stored/*.bin"))]
DIALECTS = [
    path.read_text() for path in sorted(Path(dialect_file.__file__).parent.glob("dialects/*.toml"))
]
NUMBERS = [*map(str, range(24)), *"0123" * 4, "-1", "-3", "999999", "2147483647", "-2147483648"]
MNEMONICS = ["LIT", "LOD", "STO", "CAL", "INT", "JMP", "JPC", "OPR", "OPR", "LDA", "STI", "LDM"]
JUNK = [*"\n;:,()[]{}=.\"'#-\0\x1b，３\u200b", "(*", "/*", "true", "1e9", "9" * 50, "RET", "SYS"]


def mutate(rng, text, words):
    for _ in range(rng.randint(1, 4)):
        kind = rng.random()
        parts = text.splitlines(True) if kind < 0.2 else re.split(r"(\w+)", text)
        parts = parts or [""]
        at = rng.randrange(len(parts))
        if kind < 0.2:
            parts[at : at + rng.randint(0, 1)] = rng.choice([[], [rng.choice(parts)]])
        elif kind < 0.35:
            parts[at] = rng.choice(JUNK)
        elif names := [n for n, part in enumerate(parts) if part.isalnum()]:
            at = rng.choice(names)
            parts[at] = rng.choice(NUMBERS if parts[at].isdigit() else words)
        text = "".join(parts)
    return text


def random_code(rng, count):
    return "\n".join(
        f"{rng.choice(MNEMONICS)} {rng.choice('000012')} {rng.choice(NUMBERS)}"
        for _ in range(count)
    )


def exercise(rng, code):
    """Check it, run it, draw it and write it out again."""
    for finding in check(code):
        assert finding.message
        assert 1 <= finding.span.line <= len(code.unit.source.lines)
    if code.unit.failed:
        return
    result = run(code, "3 1", max_steps=300)
    assert result.status.value == "halted" or any(d.is_error for d in result.diagnostics)
    session = Session("pcode", code.language.options, max_steps=300)
    session.load(code.unit)
    session.step_instructions(rng.randint(1, 40))
    assert session.inspector.picture(30).groups
    with suppress(UserError):
        write(code, rng.choice(FORMS), rng.choice([None, *BUILT_IN]))


def test_listings():
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        text = mutate(rng, rng.choice([*LISTINGS, *[random_code(rng, 12)] * 4]), MNEMONICS)
        assert "".join(piece for _, _, piece in PCodeLexer().get_tokens_unprocessed(text)) == text
        exercise(rng, load(text, rng.choice([None, None, "wirth", *BUILT_IN])))


def test_object_files():
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        data = bytearray(rng.choice(OBJECTS))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at - at % rng.choice([1, 4, 4])] = rng.choice([rng.randrange(16), 255])
        cut = rng.choice([len(data)] * 5 + [rng.randrange(1, len(data))])
        exercise(rng, load(bytes(data[:cut]), rng.choice([None, "dlut"])))


def test_entries():
    for seed in range(ROUNDS // 3):
        rng = random.Random(seed)
        session = Session("pcode", Options(native=False), max_steps=300)
        for _ in range(8):
            text = rng.choice([random_code(rng, rng.randint(1, 4))] * 9 + [rng.choice(LISTINGS)])
            unit = session.compile_entry(rng.choice([text, mutate(rng, text, MNEMONICS)]))
            if not unit.failed:
                session.enter(unit)
                assert session.inspector.picture(30).groups
        with suppress(UserError):
            assert not load(session.language.to_source(session.program.units)).unit.failed


def test_dialect_files(tmp_path):
    path, program = (
        tmp_path / "course.toml",
        compile_pl0((HERE / "stored/countdown.pl0").read_text()),
    )
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        path.write_text(mutate(rng, rng.choice(DIALECTS), [*OPERATIONS, *MNEMONICS]), "utf-8")
        try:
            dialect_named(str(path))
            code = load(write(program, rng.choice(FORMS), str(path)), str(path))
        except UserError:
            continue
        assert (check(code), run(code).stores) == ([], [2, 1, 0]), path.read_text("utf-8")
