"""`tailviz returns`: the aligned returns that every other command starts from."""

import argparse
import sys

from tailviz.cli.sources import add_data_flags, load_dataset

# Far finer than any price, and coarse enough to hide floating-point dust.
DECIMALS = 10

_EXAMPLES = """\
examples:
  tailviz returns prices.xlsx > returns.csv
  tailviz returns --assets SP500 AAPL JPM --start 2008-01-01 --end 2008-12-31
  tailviz returns --tickers ^GSPC ^N225 --weekly
"""


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "returns",
        help="print aligned returns as CSV",
        description="Print percent log returns as CSV, on the dates that all assets share.\n"
        "Notes on the data go to standard error.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add_data_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from tailviz.formats import safe_csv

    returns = load_dataset(args, keep_redundant=True).returns
    # Adding zero turns −0.0 into 0.0.
    sys.stdout.write(safe_csv(returns.round(DECIMALS) + 0.0, index=True))
    return 0
