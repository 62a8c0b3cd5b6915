import numpy as np
import pytest

from fusec import FusecError
from fusec.analysis.passage import first_passage_times, mean_first_passage_time


def chain_of(moves, p):
    """The matrix in which state i goes to moves[i] = (on success, on failure); then the target."""
    matrix = np.zeros((len(moves) + 1,) * 2)
    matrix[-1, -1] = 1
    for state, (success, failure) in enumerate(moves):
        matrix[state, success] += p
        matrix[state, failure] += 1 - p
    return matrix


@pytest.mark.parametrize(("p", "expected"), [(0.5, 72.5), (0.75, 13.25137)])
def test_the_nine_state_example_of_staudacher_et_al_by_both_methods(p, expected):
    matrix = chain_of([(1, 0), (2, 0), (3, 0), (4, 5), (6, 5), (3, 1), (8, 7), (4, 1)], p)
    assert mean_first_passage_time(matrix, 0, 8) == pytest.approx(expected, abs=1e-5)
    assert first_passage_times(matrix)[0, 8] == pytest.approx(expected, abs=1e-5)


def test_every_entry_of_the_full_matrix_agrees_with_the_sparse_solve():
    matrix = np.random.default_rng(0).dirichlet(np.ones(6), size=6)
    times = first_passage_times(matrix)
    for i, j in np.ndindex(6, 6):
        if i != j:
            assert times[i, j] == pytest.approx(mean_first_passage_time(matrix, i, j))
    assert (1 / times.diagonal()) @ matrix == pytest.approx(1 / times.diagonal())


@pytest.mark.parametrize("length", [5, 40, 60, 300])
def test_astronomical_times_keep_their_digits(length):
    heads_in_a_row = chain_of([(state + 1, 0) for state in range(length)], 0.5)
    assert mean_first_passage_time(heads_in_a_row) == pytest.approx(2.0 ** (length + 1) - 2, 1e-9)


def test_bad_matrices_are_refused():
    with pytest.raises(FusecError, match="sum to 1"):
        mean_first_passage_time(chain_of([(1, 0), (2, 0)], 0.3).T)
    with pytest.raises(FusecError, match="infinite"):
        mean_first_passage_time(np.eye(3))


def test_the_full_matrix_is_refused_where_rounding_would_swamp_it():
    successes = 60  # in a row
    matrix = np.eye(successes + 1, k=1) / 2
    matrix[:-1, 0], matrix[-1, -1] = 0.5, 1
    assert mean_first_passage_time(matrix) == pytest.approx(2 ** (successes + 1) - 2)
    with pytest.raises(FusecError, match="rounding"):
        first_passage_times(matrix)
