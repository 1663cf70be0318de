"""`tailviz returns`: the aligned returns that every other command starts from."""

import argparse
import sys

from tailviz.cli import Commands, add_command
from tailviz.cli.sources import add_data_flags, load_data

# Far finer than any price, and coarse enough to hide floating-point dust.
DECIMALS = 10

_HELP = """\
Print percent log returns as CSV, on the dates that all assets share.
Notes on the data go to standard error.

examples:
  tailviz returns prices.xlsx > returns.csv
  tailviz returns --assets SP500 AAPL JPM --start 2008-01-01 --end 2008-12-31
  tailviz returns --tickers "^GSPC" "^N225" --weekly
  tailviz returns prices.xlsx --faults > faults.csv
"""


def register(subparsers: Commands) -> None:
    parser = add_command(subparsers, run, "print aligned returns as CSV", _HELP)
    parser.add_argument(
        "--faults", action="store_true", help="print every flagged price as CSV, in place of the returns"
    )
    add_data_flags(parser)


def run(args: argparse.Namespace) -> int:
    import pandas as pd

    from tailviz.data.findings import Flag
    from tailviz.formats import safe_csv

    dataset = load_data(args, keep_redundant=True).dataset
    if args.faults:
        sys.stdout.write(safe_csv(pd.DataFrame(dataset.flags, columns=list(Flag._fields)), index=False))
    else:
        # Adding zero turns −0.0 into 0.0.
        sys.stdout.write(safe_csv(dataset.returns.round(DECIMALS) + 0.0, index=True))
    return 0
