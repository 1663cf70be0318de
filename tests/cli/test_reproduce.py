import pytest

from tailviz.cli import main
from tests.fake_yahoo import yahoo as yahoo
from tests.paper.prices import renamed_sample


def test_with_no_prices_it_runs_on_the_sample_and_shows_no_published_cell(few_draws, capsys):
    assert main(["reproduce", "--method", "paper"]) == 0
    out, err = capsys.readouterr()
    titles = ("Figure 1", "Figure 2", "Figure 3", "Table 1a", "Table 1b", "120 pairs", "Table 2", "Verdicts")
    assert all(f"\n{title}" in out for title in titles)
    assert "Other data than the paper's" in out
    assert "Published" not in out
    assert "By likelihood" not in out
    assert "DOES NOT HOLD (Figure 2)" in out
    assert "give a file or --yahoo" in err


def test_a_file_with_one_group_gives_that_table_beside_the_papers(few_draws, capsys, tmp_path):
    renamed_sample()[["AAPL", "JPM", "WMT"]].to_csv(tmp_path / "three.csv")
    assert main(["reproduce", str(tmp_path / "three.csv")]) == 0
    out = capsys.readouterr().out
    assert "8.98* (11/24)" in out
    assert "Table 1a cannot run. The prices lack IBM and MSFT." in out
    assert "NOT RUN (Table 2)" in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.csv"], "absent.csv"),
        (["a.csv", "--yahoo"], "not both"),
        (["--yahoo", "--refresh"], "^GSPC"),
        (["--refresh"], "Give --yahoo"),
    ],
)
def test_bad_input_is_refused_before_any_work(yahoo, capsys, words, cause):
    assert main(["reproduce", *words]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert cause in err.splitlines()[-1]
