"""Cut the bundled sample from a skfolio wheel.

pip download --no-deps skfolio==1.12.2
python scripts/cut_sample.py skfolio-1.12.2-py3-none-any.whl
"""

import argparse
import zipfile
from pathlib import Path

import pandas as pd

TARGET = Path(__file__).resolve().parent.parent / "tailviz" / "data" / "bundled"

NOTICE = """\
sp500.csv.gz holds daily adjusted closes of the S&P 500 index and 20 of its stocks, {first} to {last}.
It joins load_sp500_index and load_sp500_dataset of skfolio {version} (https://skfolio.org), unchanged.
scripts/cut_sample.py writes it and this notice.

skfolio's notice on the data:

    This dataset is provided solely for testing and example purposes. It is a stale dataset and does not
    reflect current or accurate market prices. It is not intended for investment, trading, or commercial
    use and should not be relied upon as authoritative market data.

skfolio's licence:

{licence}
"""


def read_table(wheel: zipfile.ZipFile, name: str) -> pd.DataFrame:
    with wheel.open(f"skfolio/datasets/data/{name}.csv.gz") as file:
        return pd.read_csv(file, compression="gzip", index_col="Date")


def main() -> None:
    parser = argparse.ArgumentParser(description="Cut the bundled sample from a skfolio wheel.")
    parser.add_argument("wheel", type=Path)
    path = parser.parse_args().wheel
    with zipfile.ZipFile(path) as wheel:
        prices = read_table(wheel, "sp500_index").join(read_table(wheel, "sp500_dataset"), how="inner")
        licence = wheel.read(next(name for name in wheel.namelist() if name.endswith("/LICENSE"))).decode()
    # A fixed time stamp makes the file the same on every run.
    prices.to_csv(TARGET / "sp500.csv.gz", lineterminator="\n", compression={"method": "gzip", "mtime": 0})
    notice = NOTICE.format(
        first=prices.index[0], last=prices.index[-1], version=path.name.split("-")[1], licence=licence.strip()
    )
    (TARGET / "NOTICE.txt").write_text(notice, encoding="utf-8")


if __name__ == "__main__":
    main()
