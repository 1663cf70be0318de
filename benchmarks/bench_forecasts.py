"""Every model's record on real prices, on the fixed split and walking forward, as Markdown tables."""

import time
from collections.abc import Sequence

from benchmarks.harness import reference_file, report
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.files import ReadOptions, read_paths
from tailviz.data.prepare import prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset
from tailviz.models.registry import MODELS, family
from tailviz.presentation.backtest import design_sentence
from tailviz.presentation.ranking import ranking_tables
from tailviz.presentation.tables import ReportTable
from tailviz.scoring.backtest import Backtest
from tailviz.scoring.ranking import mean_and_error, ranking_table
from tailviz.settings import Settings

WALK_FORWARD = Settings(window=1000, refit_every=250)
MAX_REJECTIONS = 6
MIN_LEAD_OVER_VINE = 0.2
EXTENSIONS = ("lower-triangular-shock", "one-factor-shock")


def paper_series() -> Dataset:
    """The paper's one-factor data: the index and 15 stocks, to 21 May 2019."""
    quotes = read_paths([reference_file("paper_prices.csv")], ReadOptions())
    assets = tuple(name for name in quotes.values.columns if name != "MSFT")
    return prepare(quotes, Selection(assets=assets, market="SP500", end="2019-05-21"))


def run() -> None:
    paper = paper_series()
    fixed = compare("The paper's 16 series, fixed split", paper, Settings())
    if lead := _lead_over_vine(fixed, "lower-triangular-shock"):
        report(
            "lower-triangular-shock over the vine",
            f"{lead[0]:+.3f} ± {lead[1]:.3f} a day",
            f"at least {MIN_LEAD_OVER_VINE}",
            lead[0] >= MIN_LEAD_OVER_VINE,
        )
    walking = compare("The paper's 16 series, walk-forward", paper, WALK_FORWARD)
    rejections = ranking_table(walking)["rejections"].filter(["one-factor", "one-factor-shock"])
    report(
        "rejections of 120",
        ", ".join(f"{name} {count}" for name, count in rejections.items()),
        f"at most {MAX_REJECTIONS} for one of them",
        bool((rejections <= MAX_REJECTIONS).any()),
    )
    own = [name for name in MODELS if family(name).uses_options and name not in EXTENSIONS]
    compare("The paper's 16 series, fixed split, Algorithm 1", paper, Settings(method="paper"), own)

    world = prepare(read_paths([reference_file("world_indices.csv")], ReadOptions()), Selection())
    for title, dataset in (
        ("World indices", world),
        ("The bundled sample", prepare(sample_quotes(), Selection())),
    ):
        for how, settings in (("fixed split", Settings()), ("walk-forward", WALK_FORWARD)):
            _against_vine(compare(f"{title}, {how}", dataset, settings))


def compare(
    title: str, dataset: Dataset, settings: Settings, names: Sequence[str] = tuple(MODELS)
) -> Backtest:
    """Backtest the models, and print their ranking."""
    started = time.perf_counter()
    test = Pipeline.of_returns(dataset, settings, names).tested()
    ranking = ranking_table(test)
    print(f"\n### {title}\n\n{len(test.names)} assets. {design_sentence(test, settings)}")
    print("τ = 0.01, both fall.\n", *map(_markdown, ranking_tables(test, ranking)), sep="\n\n", end="\n\n")
    scores = ranking["log_score"].dropna() - test.mean_log_volatility
    report("log score of the returns", ", ".join(f"{name} {score:.2f}" for name, score in scores.items()))
    for reason in test.failures.values():
        print(f"Not run: {reason}")
    report("whole run", f"{time.perf_counter() - started:.0f} s")
    return test


def _against_vine(test: Backtest) -> None:
    for name in EXTENSIONS:
        if lead := _lead_over_vine(test, name):
            gap, error = lead
            measured = f"{gap:+.3f} ± {error:.3f} a day"
            report(f"{name} over the vine", measured, "no more than 2 errors behind", gap >= -2 * error)


def _lead_over_vine(test: Backtest, name: str) -> tuple[float, float] | None:
    if name not in test.results or "vine" not in test.results:
        report(f"{name} over the vine", "not measured, as one of the two did not run")
        return None
    return mean_and_error(test.results[name].log_densities - test.results["vine"].log_densities)


def _markdown(table: ReportTable) -> str:
    cells = table.cells().reset_index()
    rows = [list(cells.columns), ["---", *["---:"] * (cells.shape[1] - 1)], *cells.to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
