"""The assets and dates of the paper's three experiments on real prices."""

from dataclasses import dataclass, replace

from tailviz.data.findings import iso
from tailviz.data.prepare import Selection, prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.sufficiency import require_enough_returns
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes.data import DataNote
from tailviz.paper import published
from tailviz.progress import Progress

# Vendors disagree on a few dates. A count of returns further than this from the paper's means other dates.
COUNT_TOLERANCE = 0.01

_YAHOO_SYMBOLS = {"SP500": "^GSPC"}
_OTHER_NAMES = {"SP500": ("^GSPC", "GSPC", "SPX", "^SPX", "S&P 500", "S&P500"), "DD": ("DWDP",)}


@dataclass(frozen=True, eq=False)
class Experiment:
    """One group of assets, with the paper's model and its rivals.

    Attributes:
        start: The first price date, a day before the paper's first return.
        return_count: How many returns the paper had.
        stand_ins: The sample's assets that take the place of `assets`.
    """

    title: str
    assets: tuple[str, ...]
    start: str
    end: str
    return_count: int
    stand_ins: tuple[str, ...]
    rivals: tuple[str, ...]
    model: str


TECHNOLOGY = Experiment(
    "Table 1a",
    ("AAPL", "IBM", "MSFT"),
    "1986-03-13",
    "2019-02-20",
    8302,
    ("AAPL", "AMD", "MSFT"),
    rivals=("normal", "t", "clayton", "gumbel"),
    model="lower-triangular",
)
SECTORS = replace(
    TECHNOLOGY,
    title="Table 1b",
    assets=("AAPL", "JPM", "WMT"),
    start="1980-12-12",
    return_count=9627,
    stand_ins=("AAPL", "JPM", "WMT"),
)
UNIVERSE = Experiment(
    "Table 2",
    tuple(published.TABLE_2.index),
    "1980-12-12",
    "2019-05-21",
    9690,
    # The index and the sample's first 15 stocks, which also make 120 pairs.
    ("SP500", "AAPL", "AMD", "BAC", "BBY", "CVX", "GE", "HD",
     "JNJ", "JPM", "KO", "LLY", "MRK", "MSFT", "PEP", "PFE"),
    rivals=("one-factor-normal", "one-factor-t"),
    model="one-factor",
)  # fmt: skip
EXPERIMENTS = (TECHNOLOGY, SECTORS, UNIVERSE)
TICKERS = tuple(dict.fromkeys(UNIVERSE.assets + TECHNOLOGY.assets))
NEEDS = f"daily prices from {UNIVERSE.start} to {UNIVERSE.end} of {', '.join(TICKERS)}"


@dataclass(frozen=True, eq=False)
class Study:
    """The returns for each experiment that some prices allow.

    Attributes:
        datasets: Each is aligned on its own assets only, so that MSFT's late start shortens no other.
        skipped: Why each of the other experiments cannot run.
        papers_tickers: False where the sample's assets stand in.
    """

    source: str
    datasets: dict[Experiment, Dataset]
    skipped: dict[Experiment, str]
    papers_tickers: bool

    def is_papers(self, experiment: Experiment) -> bool:
        """Whether the experiment runs on the paper's tickers, with nearly its number of returns."""
        gap = len(self.datasets[experiment].returns) / experiment.return_count - 1
        return self.papers_tickers and abs(gap) <= COUNT_TOLERANCE

    @property
    def is_all_papers(self) -> bool:
        return all(map(self.is_papers, self.datasets))

    @property
    def label(self) -> str:
        kind = "The paper's tickers and dates" if self.is_all_papers else "Other data than the paper's"
        return f"{kind}: {self.source}"

    def describe(self, experiment: Experiment) -> str:
        dataset = self.datasets[experiment]
        dates, names = dataset.returns.index, dataset.names
        assets = ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} stocks"
        span = f"{assets}: {len(dates):,} returns from {iso(dates[0])} to {iso(dates[-1])}"
        if not self.papers_tickers:
            return f"{span}. This is other data, so the paper's values do not apply."
        other = "" if self.is_papers(experiment) else " These are other dates, so expect other results."
        renamed = " DD is the paper's DWDP." if "DD" in names else ""
        return f"{span}; the paper had {experiment.return_count:,}.{other}{renamed}"


def sample_study() -> Study:
    """The same experiments on the bundled sample, over all its dates."""
    quotes = sample_quotes()
    datasets = {each: prepare(quotes, Selection(each.stand_ins)) for each in EXPERIMENTS}
    return Study(quotes.source, datasets, {}, papers_tickers=False)


def yahoo_study(progress: Progress | None = None, refresh: bool = False) -> Study:
    from tailviz.data.yahoo import download

    symbols = [_YAHOO_SYMBOLS.get(ticker, ticker) for ticker in TICKERS]
    return paper_study(download(symbols, UNIVERSE.start, UNIVERSE.end, progress, refresh=refresh))


def paper_study(quotes: Quotes) -> Study:
    """The experiments whose tickers `quotes` holds, on the paper's dates."""
    quotes = _with_papers_names(quotes)
    datasets, skipped = {}, {}
    for experiment in EXPERIMENTS:
        try:
            datasets[experiment] = _dataset(quotes, experiment)
        except TailVizError as error:
            skipped[experiment] = f"{experiment.title} cannot run. {error}"
    if not datasets:
        # A failed download's cause is among the notes.
        causes = [*skipped.values(), *map(str, quotes.notes if quotes.tickers else ())]
        raise TailVizError(f"{' '.join(causes)} Give {NEEDS}; or use the sample.")
    return Study(quotes.source, datasets, skipped, papers_tickers=True)


def _dataset(quotes: Quotes, experiment: Experiment) -> Dataset:
    if missing := [name for name in experiment.assets if name not in quotes.values]:
        raise TailVizError(f"The prices lack {listed(missing)}.")
    span = quotes.values.loc[experiment.start : experiment.end, list(experiment.assets)]
    if empty := list(span.columns[span.isna().all()]):
        raise TailVizError(f"There is no price for {listed(empty)} up to {experiment.end}.")
    dataset = prepare(quotes, Selection(experiment.assets, start=experiment.start, end=experiment.end))
    if dropped := [name for name in experiment.assets if name not in dataset.names]:
        raise TailVizError(f"The prices of {listed(dropped)} are constant, unusable or a copy of another's.")
    require_enough_returns(len(dataset.returns), published.TRAIN_SHARE)
    return dataset


def _with_papers_names(quotes: Quotes) -> Quotes:
    """Rename columns such as ^GSPC and DWDP, with a note for each."""
    spelled = {str(name).upper(): str(name) for name in quotes.values.columns}
    renames = {}
    for ticker in TICKERS:
        matches = [spelled[name] for name in (ticker, *_OTHER_NAMES.get(ticker, ())) if name in spelled]
        if matches and ticker not in quotes.values:
            renames[matches[0]] = ticker
    notes = [DataNote.RENAMED(old=old, new=new) for old, new in renames.items() if old.upper() != new]
    return replace(
        quotes,
        values=quotes.values.rename(columns=renames),
        return_columns=frozenset(renames.get(name, name) for name in quotes.return_columns),
        notes=(*quotes.notes, *notes),
    )
