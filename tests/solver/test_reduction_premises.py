"""For each premise or margin of a reduction, a matrix that gets a wrong answer without it."""

from fractions import Fraction

import pytest
from oracle import set_error, worst_error

import worstcase as wc
from worstcase.solver.reductions.components import Knapsack, Sum
from worstcase.solver.reductions.parallel import parallel_classes
from worstcase.solver.reductions.plan import Answer

CASES = {
    "equal lengths and overlaps, but not sums": [[3, 0], [4, 0], [0, 5]],
    "equal sums and overlaps, but not lengths": [[2, 0], [0, 1], [0, 1]],
    "equal sums and lengths, but not overlaps": [[1, 1, 0], [1, 0, 0], [0, 1, 1], [0, 0, 1]],
    "only zeros": [[0, 0]],
    "linked by a negative overlap alone": [[1, -1], [1, 0], [0, 3]],
    "parallel to 20 digits": [[1, 1], [1, 1 + Fraction(1, 10**20)], [1, 1], [0, 0]],
    "classes of two sizes, the larger worse to lose": [[1, 0, 0], [0, 1, 1], [0, 1, 1]],
    "classes of two sizes, the smaller not the worst": [
        [1, 0, 0, 0],
        [0, 1, 0, 0],
        [0, 1, 0, 0],
        [0, 0, 1, 1],
    ],
    "a zero column beside a class": [[0, 1, 1, 0], [0, 0, 0, 1]],
}


@pytest.mark.filterwarnings("ignore::worstcase.FragileAnswerWarning")
@pytest.mark.parametrize("rows", CASES.values(), ids=CASES)
def test_a_reduction_is_used_only_where_it_is_true(rows):
    for result in wc.curve(rows, threads=1):
        assert len(result.stragglers) == result.s
        assert result.error == worst_error(rows, result.s) == set_error(rows, result.stragglers)


def test_columns_are_parallel_exactly_or_not_at_all():
    assert parallel_classes(wc.Code([[10**10, 10**10], [10**10, 10**10 + 1]]).gram) == [[0], [1]]
    for a in range(1, 30):  # for some of these a cosine is rounded to under 1
        assert parallel_classes(wc.Code([[a, -3 * a], [7, -21], [1, -3]]).gram) == [[0, 1]]


def test_totals_past_64_bits_are_exact():
    value = 1 - Fraction(1, 2**61)
    assert Knapsack([{1: value}] * 5, 5).total(5) == 5 * value


class Open:
    """The plan of one worker, whose search has not ended."""

    def __init__(self, lower, upper):
        self.ends = Fraction(lower), Fraction(upper)

    def request(self, sizes):
        return []

    def answer(self, s):
        return Answer(*self.ends, tuple(range(s)), ())


def test_a_sum_of_intervals_adds_each_end_and_follows_the_searches():
    first = Open("1/4", "3/4")
    plan = Sum([([0], first), ([1], Open("1/2", "1/2"))])
    plan.request([0])
    assert plan.answer(0)[:2] == (0, Fraction(1, 4))
    first.ends = Fraction(5, 8), Fraction(5, 8)
    plan.request([0])
    assert plan.answer(0)[:2] == (Fraction(1, 8), Fraction(1, 8))
