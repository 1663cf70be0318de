import numpy as np
import pytest
from scipy import stats

from tailviz.errors import TailVizError
from tailviz.models.copulas.vine import Vine
from tailviz.models.elliptical.student_t import StudentT
from tailviz.models.paper.transform import g, g_slope

pytest.importorskip("pyvinecopulib", reason='needs the vine extra: pip install ".[vine]"')

RHO = np.array([[1, 0.6, 0.2], [0.6, 1, 0.5], [0.2, 0.5, 1]])
T = StudentT(np.zeros(3), RHO, 4)


@pytest.fixture(scope="module")
def t_as_vine():
    """A t copula is the vine with its partial correlations and one more degree of freedom a tree."""
    partial = (0.2 - 0.6 * 0.5) / np.sqrt((1 - 0.6**2) * (1 - 0.5**2))
    structure = [[2, 3, 3], [3, 2, 0], [1, 0, 0]]
    return Vine([[0.1, 2, 1.2, 1.7]] * 3, structure, [[0.6, 4], [0.5, 4], [partial, 5]])


@pytest.mark.parametrize("corner", ["down", "up", "down-up"])
def test_neighbours_are_exact_and_other_pairs_are_within_their_error(t_as_vine, corner):
    assert t_as_vine.tail_dependence(1, 2, 0.01, corner) == pytest.approx(
        T.tail_dependence(1, 2, 0.01, corner)
    )
    assert t_as_vine.tail_dependence_error(1, 2, 0.01, corner) == 0
    assert t_as_vine.limit_tail_dependence(1, 0, corner) == pytest.approx(
        T.limit_tail_dependence(0, 1, corner)
    )
    error = t_as_vine.tail_dependence_error(0, 2, 0.01, corner)
    assert 0 < error < 0.02
    expected = T.tail_dependence(0, 2, 0.01, corner)
    assert t_as_vine.tail_dependence(0, 2, 0.01, corner) == pytest.approx(expected, abs=2 * error)


def test_density_is_the_t_copula_times_the_margins(t_as_vine):
    z = np.random.default_rng(0).normal(size=(30, 3))
    scores = stats.t.ppf(stats.norm.cdf(z), 4)
    copula = stats.multivariate_t(shape=RHO, df=4).logpdf(scores) - stats.t.logpdf(scores, 4).sum(axis=1)
    margins = (stats.norm.logpdf(z) - np.log(2 * g_slope(z, 1.2, 1.7))).sum(axis=1)
    assert t_as_vine.logpdf(0.1 + 2 * g(z, 1.2, 1.7)) == pytest.approx(copula + margins)


def test_fit_recovers_and_labels_the_links(t_as_vine):
    links = Vine.fit(t_as_vine.sample(5000)).parameter_tables()["Links"]["ρ, copula correlation"]
    expected = {"y1 & y2": 0.6, "y2 & y3": 0.5, "y1 & y3, given y2": -0.144}
    assert links.to_dict() == pytest.approx(expected, abs=0.05)


def test_without_the_library_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("tailviz.models.registry.find_spec", lambda name: None)
    with pytest.raises(TailVizError, match=r'pip install "\.\[vine\]"'):
        Vine.fit(T.sample(100))


def test_a_damaged_structure_is_refused(t_as_vine):
    with pytest.raises(TailVizError, match="not the parameters of a Student vine"):
        Vine.from_state(t_as_vine.to_state() | {"structure": [[9, 9, 9]] * 3})
