import random

import pytest

from tests.generators.pl0 import core_tree, source, typed_tree
from tests.languages.pl0.bench import output
from tests.languages.pl0.evaluator import evaluate

CHOICES = [{}, {"short_circuit": False}, {"params": "value"}, {"params": "value-result"}]


@pytest.mark.parametrize("seed", range(10))
def test_a_core_program_agrees_with_the_evaluator_under_strict(seed):
    tree = core_tree(random.Random(seed))
    assert output(source(tree), strict=True) == evaluate(tree)


@pytest.mark.parametrize("seed", range(32))
def test_a_typed_program_agrees_with_the_evaluator(seed):
    tree, options = typed_tree(random.Random(seed)), CHOICES[seed % len(CHOICES)]
    assert output(source(tree), **options) == evaluate(tree, **options)
