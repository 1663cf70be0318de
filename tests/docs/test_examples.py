import json
import re
import shlex
import sys
from pathlib import Path
from types import ModuleType

import pytest
from streamlit.testing.v1 import AppTest

from tailviz.cli import main
from tailviz.data.sample import sample_quotes
from tailviz.models import registry
from tests.fake_yahoo import yahoo as yahoo

ROOT = Path(__file__).parents[2]
DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(name, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / name).read_text("utf-8"), re.S | re.M)
    assert found
    return found


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["README.md", "docs/interface.md"])
def test_python_examples_run(name, capsys):
    for code in blocks(name, "python"):
        exec(code, {})
        assert capsys.readouterr().out


@pytest.mark.parametrize("name", ["docs/interface.md", "docs/data.md"])
def test_command_examples_run(name, yahoo, capsys):
    prices = sample_quotes().values.iloc[-900:]
    prices[["SP500", "KO"]].to_excel("prices.xlsx")
    for symbol, column in {"SPY": "SP500", "KO": "KO", "^GSPC": "SP500", "AAPL": "AAPL"}.items():
        prices[column].rename("Close").to_csv(f"{symbol}.csv")
        yahoo.add(symbol, prices[column])
    for line in "".join(blocks(name, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert (program, main(arguments)) == ("tailviz", 0)
        assert capsys.readouterr().out


def test_a_model_is_one_file_and_one_line(monkeypatch, capsys):
    (code,), (line,) = blocks("docs/architecture.md", "python"), blocks("docs/architecture.md", "text")
    (entry,) = eval(line, {"Family": registry.Family})
    name, module = entry.name, ModuleType(f"tailviz.models.{entry.home.partition(':')[0]}")
    exec(code, vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(registry.MODELS, name, entry)

    data = ["--assets", "SP500", "JPM", "--start", "2015-01-01"]
    assert main(["backtest", *data, "--models", name, "--json"]) == 0
    (pair,) = json.loads(capsys.readouterr().out)["models"][name]["pairs"]
    assert pair["tau_star"] == pytest.approx(0.1)
    assert main(["fit", *data, "--model", name]) == main(["risk", *data, "--models", name]) == 0
    for page in ("2_Fit", "4_Coverage", "5_Ranking"):
        app = AppTest.from_file(ROOT / "pages" / f"{page}.py", default_timeout=120)
        app.query_params.update(models=name, start="2015-01-01")
        assert not app.run().exception
        assert "Independent" in app.dataframe[0].value.to_string()


@pytest.mark.parametrize("doc", DOCS, ids=lambda path: path.name)
def test_links_lead_somewhere(doc):
    targets = re.findall(r"\]\(([^)#]+)", doc.read_text("utf-8"))
    assert [target for target in targets if not (doc.parent / target).exists()] == []
