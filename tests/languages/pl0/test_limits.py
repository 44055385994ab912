import pytest

from tests.languages.pl0.bench import compiled, errors, output

NESTINGS = {
    "brackets": lambda n: "! " + "(" * n + "1" + ")" * n,
    "signs": lambda n: "! 1 * " + "+ " * n + "1",
    "indices": lambda n: "var a[1]; ! 1 + " + "a[" * n + "0" + "]" * n,
    "calls": lambda n: "function f(k); f := k; ! " + "f(" * n + "1" + ")" * n,
    "compounds": lambda n: "begin " * n + "! 1" + " end" * n,
    "ifs": lambda n: "if 1 = 1 then " * n + "! 1",
    "repeats": lambda n: "repeat " * n + "! 1" + " until true" * n,
    "arrays": lambda n: "var a: " + "array [1] of " * n + "integer; ! 1",
    "dimensions": lambda n: "var a" + "[1]" * n + "; ! 1",
    "records": lambda n: "var r: " + "record f: " * n + "integer" + " end" * n + "; ! 1",
}


@pytest.mark.parametrize("name", NESTINGS)
def test_nesting_is_limited_to_200(name):
    assert output(NESTINGS[name](200)) == "1\n"
    (diagnostic,) = errors(NESTINGS[name](1000))
    assert diagnostic.code == "32"
    assert diagnostic.message == "nested too deep: the limit is 200 levels"


def test_procedures_nest_32_deep():
    def nest(depth):
        headings = "".join(f"procedure p{n}; " for n in range(depth))
        return headings + "! 1; " + "; ".join(f"call p{n}" for n in reversed(range(depth)))

    assert output(nest(32)) == "1\n"
    assert [diagnostic.code for diagnostic in errors(nest(33))] == ["32"]


def test_chains_are_not_nesting():
    assert output("! 0" + " + 1" * 1000) == "1000\n"
    assert output("if 0 = 1 then ! 0 else " * 500 + "! 1") == "1\n"


@pytest.mark.parametrize(
    "text",
    ["var a[1000001];", "var a[1000][1001];", "var a[600000], b[600000];", f"! '{'x' * 100_001}'"],
    ids=["array", "matrix", "frame", "string"],
)
def test_data_is_limited(text):
    assert [diagnostic.code for diagnostic in errors(text)] == ["limit"]


def test_an_array_may_take_nearly_all_the_cells():
    assert output("var a[999000]; begin a[998999] := 1; ! a[998999] end") == "1\n"


def test_a_huge_number_is_not_converted():
    assert [diagnostic.code for diagnostic in errors("! " + "9" * 100_000)] == ["25"]


def test_errors_stop_at_100():
    diagnostics = errors("begin\n" + "".join(f"v{n} := 1;\n" for n in range(500)) + "end.")
    assert (len(diagnostics), diagnostics[-1].message) == (101, "stopping after 100 errors")


def test_types_built_alike_are_one_object_so_that_comparing_them_is_quick():
    one, other = compiled("var a: record f[9] end; b: record f[9] end;").symbols
    assert one.type is other.type
