"""Joint maximum likelihood under a common shock, where the density no longer splits by row.

Each day's integral over log W uses Gauss–Hermite nodes around that day's own posterior. The parameter
vector is every row's packed parameters, then s.

A link near zero says nothing about its u and v, which would then follow a few days' noise. A weak penalty
draws each link's log u and log v towards its factor's own.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.special import logsumexp

from tailviz.arrays import Floats
from tailviz.models.paper import density, law, moments
from tailviz.models.paper.adjusting import MAX_SHOCK
from tailviz.models.paper.fitting import Estimate, link_rates, standardise
from tailviz.models.paper.newton import maximise
from tailviz.models.paper.row_likelihood import RowLikelihood, pack, parameter_bounds, unpack
from tailviz.models.paper.rows import Row, Rows
from tailviz.models.paper.standard_errors import (
    Errors,
    bounded_places,
    collect_errors,
    invert_information,
    row_errors,
)

# s = 0 is a stationary point, so the search starts away from it.
START_SHOCK = 0.2
# The likelihood is flat in s near 0, so a search that ends below this was heading there.
NO_SHOCK = 0.02
# The penalty's standard deviation, the weakest that gets most of the gain (benchmarks/bench_penalty.py).
LINK_TAIL_SPREAD = 0.2
# The more assets, the closer a day's posterior is to a normal, and the fewer nodes it needs.
FEW_ASSETS = 6
NODES_FOR_FEW, NODES_FOR_MANY = 7, 4
# Log-likelihood a parameter. Fitting pure noise gains 0.5 a parameter, so less than this is nothing.
TOLERANCE = 5e-4
# The curvature says little about the u and v of a link near zero.
LONGEST_STEP = 0.2
# The nodes follow the posterior after each round of steps.
STEPS_PER_ROUND = (4, 12, 60, 60, 60)
# Keeps a pass's arrays in the processor's cache.
DAYS_PER_CHUNK = 1024


def fit_jointly(values: Floats, plain: Estimate) -> Estimate:
    """Fit all rows and s together, starting from `plain`, the fit with s = 0.

    If the data show no common shock, `plain` is returned.
    """
    columns, centres, spreads = standardise(values)
    rows = tuple(r.scaled(1 / s, -c / s) for r, c, s in zip(plain.rows, centres, spreads, strict=True))
    start = tuple(moments.matched(_lighter(row), START_SHOCK, row, 0.0) for row in rows)
    problem = _Problem(start, columns)
    theta, converged = np.concatenate([*map(pack, start), [START_SHOCK]]), False
    for steps in STEPS_PER_ROUND:
        problem.place_nodes(theta)
        settled = converged
        theta, converged = maximise(
            problem.at,
            theta,
            problem.bounds,
            scale=len(values),
            tolerance=TOLERANCE * len(theta),
            longest_step=LONGEST_STEP,
            max_steps=steps,
        )
        if settled and converged:
            break
    fitted, shock = problem.unpack(theta), float(theta[-1])
    if shock < NO_SHOCK:
        return plain
    fitted = tuple(row.scaled(s, c) for row, c, s in zip(fitted, centres, spreads, strict=True))
    return Estimate(fitted, () if converged else tuple(range(len(rows))), shock)


def joint_errors(rows: Rows, shock: float, values: Floats) -> Errors:
    """Standard errors from the outer product of the days' gradients. They assume that the model is right."""
    if shock == 0:
        return row_errors(rows, values, tied=False)
    problem = _Problem(rows, np.ascontiguousarray(values.T))
    theta = np.concatenate([*map(pack, rows), [shock]])
    problem.place_nodes(theta)
    scores = problem.at(theta).scores()
    bounded = [s.start + k for s, row in zip(problem.slices, rows, strict=True) for k in bounded_places(row)]
    covariance = invert_information(scores @ scores.T + problem.penalty, bounded, [])
    return collect_errors(rows, [covariance[s, s] for s in problem.slices], math.sqrt(covariance[-1, -1]))


def _lighter(row: Row) -> Row:
    """The row with thinner tails, as a starting point: the common shock will supply some of their weight."""
    return Row(row.mu, tuple(term._replace(u=term.u**0.8, v=term.v**0.8) for term in row.terms))


class _Problem:
    """What a joint fit keeps between steps: the data, the nodes for W and an estimate of the curvature.

    `like` gives the rows' structure, and `slices` says where each row stands in the parameter vector.
    """

    def __init__(self, like: Rows, columns: Floats) -> None:
        self.like, self.columns = like, columns
        ends = np.cumsum([0] + [1 + 3 * len(row.terms) for row in like]).tolist()
        self.slices = [slice(start, end) for start, end in pairwise(ends)]
        lows, highs = zip(*(parameter_bounds(len(row.terms)) for row in like), strict=True)
        self.bounds = np.concatenate([*lows, [0.0]]), np.concatenate([*highs, [MAX_SHOCK]])
        self.penalty = np.zeros((ends[-1] + 1, ends[-1] + 1))
        for row, part in zip(like, self.slices, strict=True):
            for k, place in enumerate(link_rates(len(row.links))):
                both = [part.start + place, self.slices[row.links[k // 2].factor].stop - 2 + k % 2]
                self.penalty[np.ix_(both, both)] += np.array([[1, -1], [-1, 1]]) / LINK_TAIL_SPREAD**2
        self._posterior: tuple[Floats, Floats] | None = None
        self._last: tuple[Floats, Floats, Floats] | None = None

    def unpack(self, theta: Floats) -> Rows:
        return tuple(unpack(theta[part], row) for part, row in zip(self.slices, self.like, strict=True))

    def place_nodes(self, theta: Floats) -> None:
        """Centre each day's nodes on the values of W that are likely for that day under `theta`."""
        rows = self.unpack(theta)
        centred = density.centre(rows, self.columns.T)
        middle, width = self._posterior = density.shock_posterior(rows, theta[-1], centred, self._posterior)
        count = NODES_FOR_FEW if len(rows) <= FEW_ASSETS else NODES_FOR_MANY
        nodes, weights = (x[:, None] for x in np.polynomial.hermite_e.hermegauss(count))
        self.nodes = middle + width * nodes
        self.log_weights = np.log(weights * width) + nodes**2 / 2 + law.log_density(self.nodes)
        self._last = None

    def at(self, theta: Floats) -> "_JointLikelihood":
        return _JointLikelihood(self, theta)

    def curvature(self, theta: Floats, scores: Floats) -> Floats:
        """Estimate minus the Hessian: first by the gradients' outer product, and then by BFGS updates."""
        gradient = scores.sum(axis=1)
        if self._last is None:
            estimate = scores @ scores.T
        else:
            earlier, earlier_gradient, estimate = self._last
            step, change = theta - earlier, earlier_gradient - gradient
            expected = estimate @ step
            if (promised := step @ expected) > 0:
                # Powell's damping keeps the estimate positive where the likelihood is not concave.
                if (observed := step @ change) < 0.2 * promised:
                    change = expected + (change - expected) * 0.8 * promised / (promised - observed)
                estimate = estimate + np.outer(change, change / (step @ change))
                estimate -= np.outer(expected, expected / promised)
        self._last = theta, gradient, estimate
        return estimate


class _JointLikelihood:
    """The penalised log-likelihood of all assets at one parameter vector."""

    def __init__(self, problem: _Problem, theta: Floats) -> None:
        self._problem, self._theta = problem, theta
        days = problem.columns.shape[1]
        parts = [self._pass(slice(first, first + DAYS_PER_CHUNK)) for first in range(0, days, DAYS_PER_CHUNK)]
        self.value = sum(value for value, _ in parts) - float(theta @ problem.penalty @ theta) / 2
        self._scores = [scores for _, scores in parts]

    def scores(self) -> Floats:
        """Each day's gradient, a column a day, without the penalty."""
        return np.concatenate(self._scores, axis=1)

    def derivatives(self) -> tuple[Floats, Floats]:
        scores, penalty = self.scores(), self._problem.penalty
        curvature = self._problem.curvature(self._theta, scores)
        return scores.sum(axis=1) - penalty @ self._theta, curvature + penalty

    def _pass(self, days: slice) -> tuple[float, Floats]:
        """The log-likelihood of these days, and each day's gradient.

        It goes forwards through the rows for the likelihood, and backwards for the gradient.
        """
        problem, theta = self._problem, self._theta
        nodes = problem.nodes[:, days]
        shrink = np.exp(-theta[-1] * nodes).ravel()
        latent = np.empty((len(problem.like), nodes.size))
        points = []
        for i, (row, part) in enumerate(zip(problem.like, problem.slices, strict=True)):
            mu, *rest = theta[part]
            y = np.tile(problem.columns[i, days] - mu, len(nodes)) * shrink
            parents = [term.factor for term in row.links]
            point = RowLikelihood(np.array([0.0, *rest]), y, latent[parents], row.own.a, row.own.df)
            latent[i] = point.z
            points.append((point, y, parents))
        joint = sum(point.log_densities for point, _, _ in points).reshape(nodes.shape)
        joint += problem.log_weights[:, days] - len(points) * theta[-1] * nodes
        totals = logsumexp(joint, axis=0)
        posterior = np.exp(joint - totals)

        scores = np.empty((len(theta), nodes.shape[1]))
        pulls, by_log_scale = np.zeros(latent.shape), np.full(nodes.size, -float(len(points)))
        while points:
            point, y, parents = points.pop()
            i = len(points)
            row_scores, by_r = point.scores(pulls[i])
            row_scores[0] *= shrink
            pulls[parents] += by_r * point.r_by_parent
            by_log_scale -= by_r * y / point.sigma
            scores[problem.slices[i]] = np.einsum(
                "pkt,kt->pt", row_scores.reshape(-1, *nodes.shape), posterior
            )
        scores[-1] = (by_log_scale.reshape(nodes.shape) * nodes * posterior).sum(axis=0)
        return float(totals.sum()), scores
