import io
import math
import subprocess
import sys

import pandas as pd
import pytest
from curl_cffi.requests.exceptions import DNSError

from tailviz.cli import COMMANDS, main
from tailviz.data.sample import sample_quotes
from tests.fake_yahoo import yahoo as yahoo


@pytest.fixture
def run(capsys):
    def run_returns(*arguments):
        status = main(["returns", *map(str, arguments)])
        out, err = capsys.readouterr()
        return status, pd.read_csv(io.StringIO(out), index_col=0) if out else None, err

    return run_returns


def test_with_no_file_it_prints_the_whole_sample_and_says_so(run):
    status, table, notes = run()
    assert (status, table.shape, table.index.name, table.index[0]) == (0, (8312, 21), "Date", "1990-01-03")
    assert table["SP500"].iloc[0] == pytest.approx(100 * math.log(358.76 / 359.69))
    assert "skfolio" in notes


def test_assets_market_drop_and_dates(run):
    flags = "--assets jpm,AAPL KO --drop KO --market SP500 --start 2020-03-02 --end 2020-03-04"
    _, table, _ = run(*flags.split())
    assert list(table) == ["SP500", "JPM", "AAPL"]
    assert list(table.index) == ["2020-03-03", "2020-03-04"]


def test_two_prices_of_one_asset_are_enough(run, tmp_path):
    (tmp_path / "a.csv").write_text("Date,A\n2020-01-02,100\n2020-01-03,110\n")
    status, table, _ = run(tmp_path / "a.csv")
    assert status == 0
    assert table["A"].to_dict() == pytest.approx({"2020-01-03": 100 * math.log(1.1)})


def test_the_flag_that_a_note_offers_is_its_remedy(run, tmp_path):
    prices = sample_quotes().values.loc["2017", ["SP500", "KO"]].rename(columns={"KO": "Coca, Cola"})
    prices.to_csv(tmp_path / "right.csv")
    prices.loc["2017-06-01":, "Coca, Cola"] /= 4
    prices.to_csv(tmp_path / "split.csv")
    assert '--repair "Coca, Cola@2017-06-01"' in run(tmp_path / "split.csv")[2]
    repaired = run(tmp_path / "split.csv", "--repair", "Coca, Cola@2017-06-01")[1]
    pd.testing.assert_frame_equal(repaired, run(tmp_path / "right.csv")[1], atol=1e-8)


def test_tickers_come_from_yahoo_and_the_sample_never_stands_in(run, yahoo):
    yahoo.add("KO", sample_quotes().values.loc["2017-01", "KO"])
    status, table, notes = run("--tickers", "ko,NOPE", "--start", "2017-01-05", "--end", "2017-01-09")
    assert (status, list(table), list(table.index)) == (0, ["KO"], ["2017-01-06", "2017-01-09"])
    assert "does not know NOPE" in notes
    assert "does not know NOPE" in run("--tickers", "KO", "--market", "NOPE")[2]
    yahoo.asked.clear()
    assert "kept on disk" in run("--tickers", "KO")[2]
    assert "kept on disk" not in run("--tickers", "KO", "--refresh")[2]
    assert yahoo.asked == ["KO"]
    assert "Give --tickers" in run("--refresh")[2]
    yahoo.trouble["AAPL"] = DNSError("Could not resolve host")
    status, table, message = run("--tickers", "AAPL")
    assert (status, table) == (2, None)
    assert "no network" in message


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--assets APPL", "Did you mean AAPL"),
        ("--start yesterday", "YYYY-MM-DD"),
        ("--market KO --drop KO", "both the market and dropped"),
        ("--week", "unrecognized arguments"),
        ("missing.csv", "missing.csv"),
        ("a.csv --tickers A", "not both"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, yahoo, flags, cause):
    status, table, message = run(*flags.split())
    assert (status, table, message.count("\n")) == (2, None, 1)
    assert cause in message


@pytest.mark.parametrize("command", [(), *((name,) for name in COMMANDS)])
def test_every_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--help"])
    assert " ".join(["tailviz", *command]) in capsys.readouterr().out.lower().partition("example")[2]


def test_a_reader_that_stops_early_causes_no_traceback():
    script = "import sys; from tailviz.cli import main; sys.exit(main(['returns']))"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        child.stdout.readline()
        child.stdout.close()
        assert all(line.startswith(b"Note:") for line in child.stderr)


def test_faults_lists_those_that_the_notes_only_count(run, tmp_path):
    prices = (
        sample_quotes().values[["SP500"] * 20].iloc[:200].set_axis([f"A{n:02}" for n in range(20)], axis=1)
    )
    for number in range(20):
        prices.iloc[50 + number :, number] /= 4
    prices.iloc[150, 0] = 0
    prices.to_csv(tmp_path / "a.csv")
    assert "21 prices or runs are flagged. `tailviz returns --faults`" in run(tmp_path / "a.csv")[2]
    _, faults, _ = run(tmp_path / "a.csv", "--faults", "--repair", "A19")
    splits = faults[faults["kind"] == "split"]
    days = prices.index[50:70].strftime("%Y-%m-%d")
    assert list(splits["repair"]) == [f"{name}@{day}" for name, day in zip(prices, days, strict=True)]
    assert list(splits["action"]) == ["kept"] * 19 + ["repaired"]
    assert list(faults.loc["A00", "action"]) == ["kept", "left out"]


def test_the_sample_never_stands_in_for_a_misplaced_or_forgotten_file(run, tmp_path):
    (tmp_path / "a.csv").write_text("Date,AAPL\n2020-01-02,100\n2020-01-03,110\n")
    for flags, cause in (
        (["--repair", "AAPL", tmp_path / "a.csv"], "Put files before the flags"),
        (["--values", "log-percent"], "Give a FILE"),
    ):
        status, table, message = run(*flags)
        assert (status, table) == (2, None)
        assert cause in message
