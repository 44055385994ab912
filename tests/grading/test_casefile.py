import random
from pathlib import Path

import pytest

from plrepl.common.errors import UserError
from plrepl.grading.casefile import read_cases
from plrepl.grading.cases import Case, ExpectedDiagnostic

STORED = Path(__file__).with_name("cases-1.toml")
TEXT = STORED.read_text()
CASES = (
    Case("product", "6 7", ("42",)),
    Case("case 2", "0\n5", ("0",), max_steps=10000),
    Case("any layout", "-2, 4", values=(-8,)),
    Case("too little input", "3", fault=ExpectedDiagnostic("end of input")),
)


def read(tmp_path, data):
    (tmp_path / "c.toml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_cases(str(tmp_path / "c.toml"))


def test_the_stored_format():
    assert read_cases(str(STORED)) == CASES


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        ("# 第一次作业的测试\n" + TEXT).encode("gbk"),
        TEXT.replace("\n", "\r") + "\x1a",
        TEXT.replace('= "', "＝\u00a0“").replace('"\n', "”\n"),
    ],
    ids=["bom", "utf-16", "gbk", "cr", "word"],
)
def test_files_as_people_save_them(tmp_path, data):
    assert read(tmp_path, data) == CASES


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[case]\n", "not valid TOML"),
        ("# nothing", "has no [[case]]"),
        ("[case]\nexpect = 1", "has no [[case]]"),
        ("expect = 1", "'expect' is outside"),
        ("[[case]]\nexpected = 1", "case 1: there is no key 'expected'"),
        ("[[case]]\ninput = 1", "it expects nothing"),
        ("[[case]]\nvalues = [true]", "'values' has the wrong kind"),
        ("[[case]]\nexpect = 1\nmax_steps = 0", "'max_steps' has the wrong kind"),
        ("[[case]]\nname = 'a'\nexpect = 1\n" * 2, "two cases are called 'a'"),
        ("a = " + "[" * 5000, "nested too deep"),
    ],
    ids=range(10),
)
def test_a_mistake_is_named(tmp_path, text, words):
    with pytest.raises(UserError) as error:
        read(tmp_path, text)
    assert words in error.value.message


def test_a_damaged_file_is_read_or_refused(tmp_path):
    rng, refused = random.Random(1), 0
    for _ in range(200):
        data = bytearray(TEXT.encode())
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.choice(b'[]"=,\n0x\0\xff')
        try:
            assert all(case.has_expectations for case in read(tmp_path, bytes(data)))
        except UserError:
            refused += 1
    assert 0 < refused < 200
