"""Listings as courses print them, object files, and the choice of a dialect."""

import struct

import pytest

from tests.languages.pcode.codefiles import instructions, lines, load, run

CODE = [("JMP", 0, 1), ("INT", 0, 4), ("LIT", 0, -7), ("STO", 0, 3), ("OPR", 0, 0)]
OPCODES = ["LIT", "OPR", "LOD", "STO", "CAL", "INT", "JMP", "JPC"]
STRINGS = [f"{f} {level} {a}" for f, level, a in CODE]


def format_code(pattern):
    return "".join(
        pattern.format(n=n, line=n + 1, F=f, f=f.lower(), op=OPCODES.index(f), l=level, a=a)
        for n, (f, level, a) in enumerate(CODE)
    )


def only_error(code, dialect=None):
    (found,) = load(code, dialect).unit.diagnostics
    assert found.is_error
    return found.span.line, found.message


@pytest.mark.parametrize(
    "pattern",
    [
        "{F} {l} {a}\n",
        "{f}\t{l}\t{a}\n\n",
        "{n:4}  {F}  {l}  {a}\n",
        "{n:03}: {f} {l},{a}\n",
        "{n}{F}    {l}   {a}\n",
        "{n}. {F} {l} {a}\n",
        "{n} - {F} {l} {a}\n",
        "{line} {F} {l} {a}\n",
        "{F}, {l}, {a}\n",
        "({n}) ({F},{l},{a})\n",
        "[{n}] {F}({l}, {a})\n",
        "| {n} | {F} | {l} | {a} |\n",
        "('{F}', {l}, {a}),\n",
        "{n} {F} {l} {a}  then 2 more, the 3rd at 4\n",
        "{n} {F} {l} {a}转向主程序入口\n",
        "{n}：{F}　{l}，{a}\n",
        "{F} {l} {a} // LIT 0 1\n",
        "{F} {l} {a} (* over\nLIT 0 1 *)\n",
        "\x1b[1;32m{F}\x1b[0m {l} {a}\n",
        "{op} {l} {a}\n",
        "{op},{l},{a}\n",
        "{op} {l} {a} ",
        "{n} {op} {l} {a}\n",
        "{line} {op} {l} {a}\n",
        "{n}. {op} {l} {a}\n",
        "{F} {l} {a} ",
        "{n}: ({F},{l},{a}), ",
        "Line {n}: {F} {l} {a}\n",
        "code[{n}] = {F} {l} {a}\n",
        "{n} --> f={F} l={l} a={a}\n",
        "{n}│OpCode.{F}│{l}│{a}\n",
    ],
)
def test_a_form_of_listing(pattern):
    for title in ("", "Generated code, 5 instructions:\nLine  OP  L  M\n--------------\n"):
        code = load(title + format_code(pattern))
        assert instructions(code) == STRINGS
        assert run(code).stores == [-7]


def test_numbered_source_may_stand_among_the_instructions():
    text = lines("0 var x; / 1 begin x := 1 + 2 / 1 INT 0 4 / 2 LIT 0 3 / 3 end. / 3 STO 0 3")
    assert instructions(load(text + "4 OPR 0 0\nstart PL/0\n3\n"))[1:3] == ["INT 0 4", "LIT 0 3"]


def test_a_title_may_have_numbers():
    assert instructions(load("Homework 3 2019\n" + format_code("{F} {l} {a}\n"))) == STRINGS


def test_a_trace_may_follow_the_code():
    trace = lines("pc bp sp stack / Initial values 0 1 0 / 0 JMP 0 1 1 1 0 / 1 INT 0 4 2 1 4 0 0")
    assert instructions(load(format_code("{n} {F} {l} {a}\n") + trace)) == STRINGS


def test_values_that_wirth_would_leave_on_the_stack_are_written_as_in_wirth84():
    code = load(lines("INT 0 3 / LIT 0 7 / OPR 0 15 / LIT 0 8 / OPR 0 15 / OPR 0 0"))
    assert run(code).values == [7, 8]
    assert [found.code for found in code.unit.diagnostics] == ["dialect"]


def test_text_after_code_with_no_addresses_is_warned_of():
    unit = load(format_code("{F} {l} {a}\n") + "Output:\n-7\n").unit
    assert [(d.span.line, d.code, d.is_error) for d in unit.diagnostics] == [(6, "not-code", False)]


def test_the_jumps_that_tsinghua_omits_are_rebuilt():
    nested = "3 int 0 3 / 4 opr 0 0 / 5 int 0 3 / 6 cal 0 3 / 7 opr 0 0"
    code = load(lines(f"{nested} / 9 int 0 3 / 10 opr 0 0 / 11 int 0 3 / 12 opr 0 0"))
    spelt = instructions(code)
    assert [spelt[n] for n in (0, 1, 2, 8)] == ["JMP 0 11", "JMP 0 5", "JMP 0 3", "JMP 0 9"]
    assert code.unit.details.dialect.name == "tsinghua"


def test_addresses_may_count_words():
    code = load(lines("0 JMP 0 3 / 3 INC 0 3 / 6 LIT 0 5 / 9 SYS 0 1 / 12 SYS 0 3"))
    assert run(code).values == [5]


def test_an_array_dumped_whole_may_end_in_zeros():
    assert run(load(lines("6 0 4 / 1 0 5 / 9 0 0 / 9 0 2" + " / 0 0 0" * 9))).values == [5]


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("hello", 1, "no p-code instructions"),
        ("JMP 0 main / INT 0 3 / OPR 0 0", 1, "must be a whole number, not 'main'"),
        ("0 INT 0 3 / 1 LIT 0 2.5", 2, "must be a whole number, not '2.5'"),
        ("Code: JMP 0 1 / INT 0 3 / OPR 0 0", 1, "not an instruction"),
        ("INT 0 3 / oops / OPR 0 0", 2, "not an instruction"),
        ("INT 0 3 / LOD 3 / OPR 0 0", 2, "LOD needs a level and an operand"),
        ("INT 0 3 / LIT 0 1 2 / OPR 0 0", 2, "has 4 fields"),
        ("INT 0 3 / LIT 0 2147483648", 2, "does not fit in 32 bits"),
        ("INT 0 3 / LIT 0 " + "9" * 5000, 2, "does not fit in 32 bits"),
        ("INT 0 3 / STA 0 3 / STA 0 4 / OPR 0 0", 2, "no instruction STA"),
        ("08 INT 0 3 / 09 LIT 0 1 / 0a OPR 0 0", 3, "not a decimal number"),
        ("0 INT 0 3 / LIT 0 1 / 2 OPR 0 0", 2, "has no address"),
        ("0 INT 0 3 / 1 OPR 0 0 / 0 INT 0 3", 3, "address 0 comes after 1"),
        ("0 INT 0 3 / 1 LIT 0 1 / 3 OPR 0 0", 3, "address 2 is missing"),
        ("0 JMP 0 2 / 2 INT 0 3 / 4 OPR 0 0", 2, "address 1 is missing"),
        ("999999999999 INT 0 3", 1, "address 0 is missing"),
        ("8 3 / 8 1 / 28 0 / 1 33 / 7 4", 1, "5 of the 5 lines are not p-code"),
        ("5 0 3 / 1 0 2 / 1 0 0", 2, "not sound p-code in any built-in dialect"),
        # Here 2 means read. Taken for pm0's halt, it would end the run early and in silence.
        ("INC 0 4 / SIO 0 2 / SIO 0 1 / SIO 0 3", 4, "not sound p-code in any built-in dialect"),
        ("; plrepl pcode code, format 2, dialect wirth / OPR 0 0", 1, "is in format 2"),
        ("; plrepl pcode code, format 1, dialect x.toml / OPR 0 0", 1, "not built in"),
    ],
)
def test_a_mistake_gets_one_error_on_its_line(text, line, message):
    found_line, found = only_error(lines(text))
    assert found_line == line
    assert message in found


def test_a_misspelt_mnemonic_gets_a_suggestion():
    (found,) = load(lines("INT 0 3 / LITT 0 1 / OPR 0 0")).unit.diagnostics
    assert found.hint == "did you mean LIT?"


@pytest.mark.parametrize(
    ("text", "dialect", "values"),
    [
        ("INT 0 4 / OPR 0 16 / STO 0 3 / LOD 0 3 / OPR 0 14 / OPR 0 0", "wirth", [6]),
        ("INT 0 4 / OPR 0 14 / STO 0 3 / LOD 0 3 / OPR 0 15 / OPR 0 0", "wirth84", [6]),
        ("INT 0 4 / RED 0 3 / LOD 0 3 / WRT 0 0 / OPR 0 0", "buaa", [6]),
        ("INT 0 3 / LIT 0 0 / JMC 0 3 / RET 0 0", "zcu", []),
        ("6 0 5 / 9 0 1 / 4 0 4 / 3 0 4 / 9 0 0 / 9 0 2", "pm0", [6]),
        ("7 0 3 / 6 0 4 / 9 0 2 / 4 0 3 / 3 0 3 / 9 0 1 / 9 0 3", "pm0-2024", [6]),
    ],
)
def test_the_code_shows_its_dialect(text, dialect, values):
    code = load(lines(text))
    assert (code.unit.details.dialect.name, code.unit.diagnostics) == (dialect, ())
    assert run(code, "6").values == values


@pytest.mark.parametrize(
    ("text", "dialect", "line", "description"),
    [
        # A header of three cells.
        ("7 0 1 / 6 0 4 / 1 0 5 / 4 0 3 / 9 0 2", "pm0", 4, "reaches a frame's return address"),
        # SIO 1 writes, and SIO 2 reads.
        ("7 0 1 / 6 0 5 / 9 0 2 / 4 0 4 / 2 0 0", "pm0", 3, "halts in the middle of a statement"),
        ("7 0 1 / 6 0 4 / 1 0 5 / 9 0 1 / 2 0 0", "pm0", 5, "ends a block with values left"),
        ("INC 0 4 / LIT 0 5 / SIO 0 1 / JMP 0 1", "pm0", 4, "is not sound"),
        # OPR 5 compares, or else it divides.
        ("6 0 4 / 1 0 1 / 1 0 2 / 2 0 5 / 8 0 5 / 9 0 2", "pm0", 4, "is '/', where a comparison"),
        ("7 0 3 / 6 0 4 / 1 0 8 / 1 0 2 / 2 0 5 / 4 0 3 / 9 0 3", "pm0-2024", 5, "is '=', where"),
    ],
)
def test_signs_of_another_variant_of_pm0_get_a_warning(text, dialect, line, description):
    (doubt,) = load(lines(text)).unit.diagnostics
    assert (doubt.span.line, doubt.code, doubt.is_error) == (line, "dialect", False)
    assert description in doubt.message
    assert f"confirm with --dialect {dialect};" in doubt.hint
    assert load(lines(text), dialect).unit.diagnostics == ()


@pytest.mark.parametrize(
    "text",
    [
        "INC 0 4 / LIT 0 1 / LIT 0 2 / OPR 0 10 / SIO 0 0 / SIO 0 2 / OPR 0 0",
        "INC 0 4 / LIT 0 1 / CAL 0 4 / SIO 0 2 / INC 0 4 / LOD 0 -1 / SIO 0 0 / OPR 0 0",
        "INC 0 4 / CAL 0 3 / SIO 0 2 / INC 0 4 / LIT 0 2 / LIT 0 1 / SIO 0 0 / OPR 0 0",
    ],
)
def test_what_hand_written_pm0_often_does_is_no_such_sign(text):
    code = load(lines(text))
    assert (code.unit.diagnostics, run(code).values) == ((), [1])


COMPARISON = lines("INT 0 4 / LIT 0 1 / LIT 0 1 / OPR 0 8 / STO 0 3 / OPR 0 0")


def test_dialects_that_disagree_get_a_warning():
    code = load(COMPARISON)
    (doubt,) = code.unit.diagnostics
    assert (doubt.span.line, doubt.is_error) == (4, False)
    assert doubt.message.startswith("OPR 0 8 is '=' in wirth, but '<>' in dlut")
    assert "--dialect dlut" in doubt.hint
    assert run(code).stores == [1]


def test_a_named_dialect_settles_it():
    code = load(COMPARISON, "dlut")
    assert (code.unit.diagnostics, run(code).stores) == ((), [0])


def test_a_signature_outranks_the_flag():
    code = load("; plrepl pcode code, format 1, dialect dlut\n" + COMPARISON, "wirth")
    assert run(code).stores == [0]
    assert "says that it is in dlut" in code.unit.diagnostics[0].message


def test_our_extensions_are_never_guessed_at():
    text = lines("INT 0 4 / LIT 0 7 / LIT 0 4 / OPR 0 17 / STO 0 3 / OPR 0 0")
    assert run(load(text)).status.value == "fault"
    assert run(load(text, "wirth")).stores == [3]


def test_other_peoples_code_sees_what_a_cell_last_held():
    leaves = "INT 0 4 / LIT 0 7 / STO 0 3 / OPR 0 0"
    reads = "INT 0 4 / LOD 0 3 / OPR 0 14 / OPR 0 0"
    text = lines(f"JMP 0 9 / {leaves} / {reads} / INT 0 3 / CAL 0 1 / CAL 0 5 / OPR 0 0")
    assert run(load(text, "wirth")).values == [7]
    assert run(load("; plrepl pcode code, format 1, dialect wirth\n" + text)).values == [0]


@pytest.mark.parametrize(
    ("dialect", "registers"),
    [("wirth", (1, 0)), ("tsinghua", (0, 0)), ("dlut", (1, 3)), ("buaa", (1, 0))],
)
def test_the_registers_start_as_the_course_has_them(dialect, registers):
    code = load(COMPARISON, dialect)
    found = code.language.create_machine(code.unit).registers()
    assert (found["base"], found["top"]) == registers


def object_file(*triples):
    return b"".join(struct.pack("<iii", *triple) for triple in triples)


def test_an_object_file_is_in_the_handouts_numbering():
    data = object_file((5, 0, 4), (0, 0, -1), (0, 0, -1), (1, 0, 8), (3, 0, 3), (1, 0, 0))
    code = load(data)
    assert (code.unit.diagnostics, run(code).stores) == ((), [0])
    assert code.unit.source.lines[3] == "3 OPR 0 8"
    assert run(load(data, "wirth")).stores == [1]


def test_a_cut_object_file_is_refused():
    assert "ends 5 bytes into an instruction" in only_error(object_file((5, 0, 3)) + b"12345")[1]
