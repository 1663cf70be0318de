import numpy as np
import pandas as pd
import pytest

from tailviz.models.registry import family


def drifting(days, assets, seed=0):
    """Residuals whose links to one factor swing over time. The last asset moves against the others."""
    rng = np.random.default_rng(seed)
    links = (0.55 + 0.35 * np.sin(np.arange(days) / 70))[:, None] * np.append(np.ones(assets - 1), -0.6)
    normals = links * rng.standard_normal((days, 1)) + np.sqrt(1 - links**2) * rng.standard_normal(
        links.shape
    )
    return normals * np.sqrt(5 / rng.chisquare(7, (days, 1)))


@pytest.fixture(scope="session")
def make_residuals():
    return drifting


@pytest.fixture(scope="session")
def residuals():
    """900 of these days train."""
    return drifting(1200, 5)


@pytest.fixture(scope="session")
def fits(residuals):
    train = pd.DataFrame(residuals[:900], columns=list("MABCD"))
    return {name: family(name).model.fit(train) for name in ("daily", "dcc-t")}


@pytest.fixture(params=["daily", "dcc-t"])
def fit(request, fits):
    return fits[request.param]


@pytest.fixture
def path(fit, residuals):
    return fit.follow(residuals)
