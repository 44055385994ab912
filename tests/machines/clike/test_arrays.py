"""Arrays against Python's lists, at the sizes where the tree gains a level."""

from random import Random

import pytest

from plrepl.machines.clike.arrays import Array
from plrepl.machines.clike.values import import_value
from plrepl.machines.protocol import Fault


@pytest.mark.parametrize("length", [1, 32, 33, 1024, 1025, 40_000])
def test_storing_changes_one_element_and_no_earlier_array(length):
    random, zeros = Random(length), Array.zeros([length])
    array, model = zeros, [0] * length
    for value, index in enumerate([0, length - 1, *random.choices(range(length), k=40)], 1):
        array, model[index] = array.put([index], value, 0), value
        assert array.get(index) == value
    assert array.to_list() == model
    assert zeros.to_list() == [0] * length
    assert dict(array.differences(zeros)) == {(n,): 0 for n, value in enumerate(model) if value}


def test_rows_that_start_as_one_do_not_change_together():
    grid = Array.zeros([40, 2]).put([33, 1], 5, 0)
    assert [n for n, row in enumerate(grid.to_list()) if any(row)] == [33]


def test_a_store_copies_only_the_path_to_its_element():
    before, seen = Array.zeros([32**3]), set()
    before.count_new_nodes(seen)
    assert before.put([777], 1, 0).count_new_nodes(seen) == 3


def test_arrays_are_equal_only_if_values_and_types_are():
    assert import_value([1, 2]) == import_value([1, 2])
    assert import_value([1, 2]) != import_value([True, 2])
    assert import_value([[1], [2]]) != import_value([[1], [2.0]])


def test_an_array_counts_for_its_elements_however_it_was_made():
    assert import_value([[0] * 3] * 4).extra_size == Array.zeros([4, 3]).extra_size == 12


@pytest.mark.parametrize("value", [[], [[1], [1, 2]], [1, [2]], None])
def test_a_cell_refuses_what_is_no_value(value):
    with pytest.raises(Fault):
        import_value(value)
