import random

import pytest

from plrepl.languages.pl0.recovery import repairs
from tests.generators.pl0 import core_program, typed_program
from tests.languages.pl0.bench import errors
from tests.languages.pl0.fuzzing import try_a_file, try_a_session
from tests.languages.pl0.mutation import invalid_mutants, three_mistakes, valid_samples


@pytest.mark.parametrize(("maker", "count"), [(None, 200), (core_program, 20), (typed_program, 10)])
def test_one_mistake_gives_one_error_in_its_place(maker, count):
    samples = valid_samples()
    mutants = invalid_mutants(random.Random(1), maker or (lambda rng: rng.choice(samples)), count)
    assert sum(mutant.is_placed(reported) for mutant, reported in mutants) >= 0.9 * count


@pytest.mark.parametrize("seed", range(3))
def test_three_mistakes_in_three_procedures_give_three_errors(seed):
    text, mutants = three_mistakes(random.Random(seed))
    reported = errors(text)
    assert len(reported) == 3
    assert all(any(each.span.line in mutant.lines for each in reported) for mutant in mutants)


def test_with_no_budget_the_errors_are_the_parsers_own(monkeypatch):
    text = "var x; begin x := ; 2 end."
    assert [each.code for each in errors(text)] == ["24"]
    monkeypatch.setattr(repairs, "BUDGET", 0)
    assert [each.code for each in errors(text)] == ["24", "7"]


def test_corrupted_files_compile_or_are_refused():
    rng = random.Random(2)
    assert 0 < sum(try_a_file(rng) for _ in range(20)) < 20


def test_corrupted_entries_leave_a_session_that_can_be_saved():
    rng = random.Random(3)
    assert 0 < sum(try_a_session(rng) for _ in range(5)) < 60
