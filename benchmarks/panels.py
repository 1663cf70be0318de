"""The ten panels of real prices on which the daily model's headline is judged."""

from collections.abc import Iterator
from functools import cache

from benchmarks.bench_forecasts import paper_series
from benchmarks.harness import reference_file
from tailviz.data.files import ReadOptions, read_paths
from tailviz.data.prepare import prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset, Quotes

CONSTITUENTS = "sp500_constituents.csv.gz"
FUNDS = ("SPY", "IWM", "EFA", "EEM", "VNQ", "TLT", "IEF", "SHY", "TIP", "LQD", "HYG", "EMB", "GLD", "DBC")
# The panels whose rejected pairs the README counts.
COUNTED = ("The bundled sample", "The paper's 16 series", "World indices")


@cache
def quotes_in(name: str) -> Quotes:
    return read_paths([reference_file(name)], ReadOptions())


def dataset_in(name: str, *assets: str) -> Dataset:
    return prepare(quotes_in(name), Selection(assets=assets) if assets else Selection())


def panels() -> Iterator[tuple[str, Dataset]]:
    index, *stocks = quotes_in(CONSTITUENTS).values.columns
    yield "SP500 and 20 stocks", dataset_in(CONSTITUENTS, index, *stocks[::22])
    yield "The 20 stocks alone", dataset_in(CONSTITUENTS, *stocks[::22])
    yield "SP500 and 106 stocks", dataset_in(CONSTITUENTS, index, *stocks[::4])
    yield "The bundled sample", prepare(sample_quotes(), Selection())
    yield "The paper's 16 series", paper_series()
    yield "Euro area", dataset_in("markets/eurostoxx.csv.gz")
    yield "London", dataset_in("markets/ftse.csv.gz")
    yield "Hong Kong", dataset_in("markets/hongkong.csv.gz")
    yield "World indices", dataset_in("world_indices.csv")
    yield "14 funds", dataset_in("funds.csv.gz", *FUNDS)
