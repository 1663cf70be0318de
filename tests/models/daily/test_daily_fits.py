"""The fits, against their definitions written out day by day, simulated truths and `multiarch`."""

from itertools import combinations

import multiarch
import numpy as np
import pytest

from tailviz.data.prepare import prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.errors import TailVizError
from tailviz.models.daily.market import fit_market
from tailviz.models.daily.recipe import Covariances
from tailviz.models.daily.shock_fitting import fit_shocks
from tailviz.models.daily.shocks import Shocks
from tailviz.models.registry import family
from tailviz.notes.fits import FitNote
from tailviz.scoring.kupiec import kupiec
from tailviz.volatility import filter_returns

Daily, DccT = family("daily").model, family("dcc-t").model


def rate(path, days, tau=0.05, corner="down"):
    """Each pair's share of violations."""
    pairs = np.array(list(combinations(range(path.residuals.shape[1]), 2)))
    return np.bitwise_count(path.violations(days, pairs, tau, corner).bits).sum(axis=1) / len(days)


def test_the_covariance_follows_its_definition(residuals):
    recipe = Covariances.fit(residuals[:900]).recipe
    e, w = residuals / recipe.units, recipe.direction
    c = e.clip(-4, 4)
    keeps = 0.5 ** (1 / np.array([np.inf, 360, 60, 10]))
    sums, totals = np.array([c[:100].T @ c[:100]] * 4), np.full(4, 100.0)
    own, means, expected, market = np.ones(5), np.zeros((2, 3)), [], []
    for t in range(1000):
        parts = list(sums / totals[:, None, None])
        for factor in (recipe.target, w):
            rho = parts[0] @ factor / np.sqrt(np.diag(parts[0]) * (factor @ parts[0] @ factor))
            parts.append(np.outer(rho, rho) + np.diag(1 - rho**2))
        q = np.tensordot(recipe.mix, parts, 1)
        r = q / np.sqrt(np.outer(np.diag(q), np.diag(q)))
        b, (h, k) = r @ w / np.sqrt(w @ r @ w), np.exp(recipe.slopes @ np.append(1, means))
        d = np.sqrt(own)
        expected.append(np.outer(d * recipe.units, d * recipe.units) * (k * r + (h - k) * np.outer(b, b)))
        market.append(d * recipe.units * b * np.sqrt(h * recipe.strength / (1 + recipe.strength)))
        f = w @ (c[t] / d) / np.sqrt(w @ r @ w)
        rest = (c[t] / d) @ np.linalg.solve(r, c[t] / d) - f**2
        signals = np.array([np.clip(f, -4, 4), min(abs(f), 4), np.log(rest / 4 + 0.05)]) - recipe.centres
        means += np.array([[0.3], [0.05]]) * (signals * (t >= 100) - means)
        own += (1 - 0.5 ** (1 / 250)) * (c[t] ** 2 / (c[:900] ** 2).mean(axis=0) - own)
        sums, totals = keeps[:, None, None] * sums + np.outer(c[t], c[t]), keeps * totals + 1
    roots = np.concatenate(list(Covariances(recipe, residuals).roots(np.arange(1000), 5)))
    assert roots @ roots.transpose(0, 2, 1) == pytest.approx(np.array(expected), abs=1e-6)
    assert roots[:, :, 0] == pytest.approx(np.array(market), abs=1e-6)


@pytest.mark.parametrize("assets", [6, 40])
def test_the_law_of_the_shocks_is_recovered(assets):
    market, own = (0.1, 0.55, 1.4, 2.0, 4), (-0.1, 0.7, 1.8, 2.8, 12)
    truth = Shocks(*np.array([market, *[own] * assets]).T, 0.3)
    shocks = truth.at(np.random.default_rng(0).standard_normal((assets + 2, 6000))).T
    exposures = np.full((6000, assets), 0.8)
    fit = fit_shocks(shocks[:, 1:] + exposures * shocks[:, :1], exposures)
    assert fit.shock == pytest.approx(0.3, abs=0.025)
    # The market's level cannot be told from that of the assets' own shocks.
    assert (fit.mu[1:] + 0.8 * fit.mu[0]).mean() == pytest.approx(-0.1 + 0.8 * 0.1, abs=0.02)
    parameters = np.array([fit.sigma, fit.u, fit.v])
    assert parameters[:, 0] == pytest.approx(market[1:4], rel=0.1)
    assert parameters[:, 1:].mean(axis=1) == pytest.approx(own[1:4], rel=0.05)


def test_the_markets_weights_are_those_of_the_factor_that_made_the_data():
    rng, loadings = np.random.default_rng(0), np.array([-0.5, 0.4, 0.6, 0.8, 0.7])
    own_variances = 1 - loadings**2
    values = loadings * rng.standard_normal((50_000, 1)) + own_variances**0.5 * rng.standard_normal(
        (50_000, 5)
    )
    market, weights = fit_market(values), loadings / own_variances
    assert market.weights == pytest.approx(weights / np.linalg.norm(weights), abs=0.02)
    assert market.strength == pytest.approx(loadings @ weights, rel=0.03)


def test_between_two_opposite_assets_the_market_falls_with_the_one_that_crashes():
    rng = np.random.default_rng(0)
    values = np.outer(1 - rng.gamma(4, 0.25, 2000), [1, -1]) + 0.3 * rng.standard_normal((2000, 2))
    assert np.sign(fit_market(values).weights).tolist() == [1, -1]
    assert np.sign(fit_market(values[:, ::-1]).weights).tolist() == [-1, 1]


@pytest.mark.parametrize("assets", [["AAPL", "JPM", "XOM", "KO"], ["SP500", "AAPL", "JPM", "KO", "PG"]])
def test_the_order_of_the_assets_hardly_matters(assets):
    returns = prepare(sample_quotes(), Selection(assets=tuple(assets), start="2012-01-01")).returns
    residuals = filter_returns(returns, len(returns), jobs=1).residuals
    given, turned = Daily.fit(residuals), Daily.fit(residuals.iloc[:, ::-1])
    moves = turned.tail_dependence_matrix(0.01)[::-1, ::-1] - given.tail_dependence_matrix(0.01)
    assert np.abs(moves[np.triu_indices(len(assets), 1)]).mean() < 0.015
    first, second = (np.quantile(model.sample(400_000).mean(axis=1), 0.01) for model in (given, turned))
    assert second == pytest.approx(first, rel=0.025)


def test_one_assets_jump_does_not_count_at_its_full_size_for_the_others(residuals):
    # Large moves come in runs here, so the common scales respond to them.
    values = residuals * np.exp(0.5 * np.sin(np.arange(1200) / 8))[:, None]
    fit = Daily.fit(values)
    usual, jump, crash = (
        fit.follow(np.vstack([values, [0.5, -0.5, size, 0.5, 0.5]])).on(1201).quantile(0, 0.99)
        for size in (-0.5, -5, -30)
    )
    assert usual < jump == pytest.approx(crash)


def test_a_fit_that_holds_its_training_correlations_still_scores_each_days_own_model(make_residuals):
    values = make_residuals(420, 35)
    path, days = Daily.fit(values[:400]).follow(values), range(395, 403)
    assert path.model._recipe.held_days > 1
    expected = [path.on(day).logpdf(values[day])[0] for day in days]
    assert path.log_densities(days) == pytest.approx(expected, abs=1e-6)


def test_moving_models_beat_a_fixed_one_and_keep_their_level(path, residuals):
    days = range(900, 1200)
    fixed = family("t").model.fit(residuals[:900]).logpdf(residuals[900:]).mean()
    assert path.log_densities(days).mean() > fixed + 0.1
    for corner in ("down", "down-up"):
        assert rate(path, range(100, 1200), corner=corner).mean() == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize("model", [Daily, DccT])
@pytest.mark.parametrize(("days", "assets"), [(50, 2), (120, 8), (60, 90)])
def test_short_histories_forecast_about_as_well_as_the_normal_that_made_them(model, days, assets):
    rng = np.random.default_rng(1)
    values = (rng.standard_normal((days + 200, 1)) + rng.standard_normal((days + 200, assets))) / np.sqrt(2)
    fit = model.fit(values[:days])
    best = -(assets * np.log(np.pi * np.e) + np.log(assets + 1)) / 2
    assert fit.follow(values).log_densities(range(days, days + 200)).mean() > best - 0.12 * assets
    assert (FitNote.DEFAULT_WEIGHTS in [note.kind for note in fit.findings]) == (model is Daily)


@pytest.mark.parametrize("model", [Daily, DccT])
def test_near_twins_and_mirrors_are_fitted_and_exact_twins_refused(model, residuals):
    noise = np.random.default_rng(2).standard_normal((2, len(residuals)))
    values = np.column_stack(
        [residuals[:, :2], residuals[:, 1] + 1e-3 * noise[0], 0.02 * noise[1] - residuals[:, 0]]
    )
    path = model.fit(values[:900]).follow(values)
    assert path.tail_dependence(range(900, 1201), 1, 2, 0.01, "down").min() > 0.9
    assert path.tail_dependence(range(900, 1201), 0, 3, 0.01, "down-up").min() > 0.85
    assert rate(path, range(100, 1200))[[0, 1, 3, 4, 5]] == pytest.approx([0.05] * 5, abs=0.02)
    with pytest.raises(TailVizError, match="y3 is a copy"):
        model.fit(values[:, [0, 1, 1]])


def test_days_on_which_nothing_moved_do_not_shape_the_tails(make_residuals):
    values = make_residuals(1500, 12)
    stale = values.copy()
    stale[::30] = -0.03
    clean, found = (Daily.fit(each) for each in (values, stale))
    assert found.knobs([0])[-1].value == pytest.approx(clean.knobs([0])[-1].value, abs=0.03)
    assert FitNote.STILL_DAYS(count=46) in found.findings


def test_dcc_matches_multiarch(make_returns, residuals):
    returns = residuals * make_returns(1200, 1).abs().ewm(halflife=20).mean().to_numpy()
    theirs = multiarch.DCC(returns, dist="t").fit(se=None)
    values = np.asarray(theirs.std_resid)
    ours = DccT.fit(values)
    weights = ours.parameter_tables()["Dynamics"]["Value"].to_numpy()[:2]
    assert weights == pytest.approx(theirs.corr_params[:2], abs=0.002)
    assert ours.df == pytest.approx(theirs.nu, rel=0.03)
    path = ours.follow(values)
    assert path.on(700).correlation() == pytest.approx(
        np.asarray(theirs.conditional_correlation)[700], abs=0.005
    )
    log_volatilities = np.log(np.asarray(theirs.conditional_volatility)).sum(axis=1)
    scores = path.log_densities(range(1200)) - log_volatilities
    assert scores.mean() == pytest.approx(np.mean(theirs.loglik_obs), abs=0.003)


def test_a_large_dcc_shrinks_its_target_and_still_moves(make_residuals):
    values = make_residuals(700, 50)
    fit = DccT.fit(values[:500])
    assert fit.parameter_tables()["Dynamics"]["Value"].iloc[2] > 0.1
    fixed = family("t").model.fit(values[:500]).logpdf(values[500:]).mean()
    assert fit.follow(values).log_densities(range(500, 700)).mean() > fixed


def test_the_papers_sixteen_series_pass(paper_prices):
    returns = 100 * np.log(paper_prices.loc[:"2019-05-21"].drop(columns="MSFT").dropna()).diff().dropna()
    filtered = filter_returns(returns, int(0.75 * len(returns)), jobs=1)
    path, days = (
        Daily.fit(filtered.train).follow(filtered.residuals),
        range(filtered.train_days, len(returns)),
    )
    scores = path.log_densities(days) - np.log(filtered.volatility.iloc[days]).sum(axis=1)
    assert scores.mean() == pytest.approx(-20.1, abs=0.03)
    counts = (rate(path, days, 0.01) * len(days)).round().astype(int)
    assert (kupiec(counts, len(days), 0.01).p_value < 0.05).sum() <= 8
