"""The integrals hold only for certain patterns of shared factors, and must refuse the others."""

import math

import numpy as np
import pytest

from tailviz.models.paper import all_pairs, pair, sampling
from tailviz.models.paper.rows import Row, Term

DOWN = (-1, -1)


def row(*factors):
    return Row(0.0, tuple(Term(factor, 1.0, 1.2, 2.0, 4.0, math.inf) for factor in factors))


def test_the_table_refuses_a_second_common_factor():
    with pytest.raises(NotImplementedError, match="no other"):
        all_pairs.corner_tables((row(0, 1, 2), row(0, 1, 3)), 0.0, np.array([0.01]), DOWN)


def test_a_pair_refuses_a_common_factor_behind_an_unshared_one():
    with pytest.raises(NotImplementedError, match="No integral"):
        pair.corner_probability(row(0, 1, 2, 3), row(0, 2, 4), 0.0, 0.01, DOWN)


def test_a_pair_with_two_leading_common_factors_matches_simulation():
    rows = row(0, 1, 2), row(0, 1, 3)
    draws = sampling.sample(rows, 0.0, 1_000_000, seed=0)
    counted = (draws < np.quantile(draws, 0.01, axis=0)).all(axis=1).mean()
    assert pair.corner_probability(*rows, 0.0, 0.01, DOWN)[0] == pytest.approx(counted, rel=0.04)
