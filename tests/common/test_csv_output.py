import csv

import pytest

from plrepl.common.csv_output import csv_line


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("=1+1", "'=1+1"),
        ("+A1", "'+A1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("  =1", "'  =1"),
        ("＝1", "'＝1"),
        ("a;=1", "a;'=1"),
        ("a\t=1", "a\t'=1"),
        ("\t \t=1", "\t \t'=1"),
        ("\r=1", "\\x0d=1"),
        ("a\n=1", "a\\n=1"),
        ('a","=1', 'a","=1'),
        ("-21", "-21"),
        ("+1099", "+1099"),
        (-3, "-3"),
    ],
)
def test_a_cell_reads_back_as_text_or_a_plain_number(cell, read):
    assert list(csv.reader([csv_line(["x", cell])])) == [["x", read]]
