import pytest

from tailviz.data.tables import Quotes
from tailviz.paper.experiments import run_study
from tailviz.paper.study import paper_study


@pytest.fixture(scope="session")
def study(paper_prices):
    return paper_study(Quotes(paper_prices, "reference prices"))


@pytest.fixture(scope="session")
def outcomes(study):
    return run_study(study)
