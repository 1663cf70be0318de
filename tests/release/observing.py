"""What a program or a visitor can see of a release. Nothing here touches a private name."""

import inspect
import json
import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from streamlit.testing.v1 import AppTest

ROOT = Path(__file__).parents[2]


def json_fields(value, path=""):
    """Every path in a JSON value, with the type at its end."""
    if isinstance(value, dict):
        return {field for key, each in value.items() for field in json_fields(each, f"{path}.{key}")}
    if isinstance(value, list):
        return {field for each in value for field in json_fields(each, f"{path}[]")}
    return set() if value is None else {(path, type(value))}


def arguments_of(function):
    """The arguments that can be given by position, in order, and the default of each that has one."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    named = [each for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    defaults = {each.name: each.default for each in named if each.default is not each.empty}
    return {
        "positional": [each.name for each in named if each.kind is not each.KEYWORD_ONLY],
        "names": [each.name for each in named],
        "defaults": json.loads(json.dumps(defaults)),
    }


def stored_figures(analysis, day):
    """Figures that follow from the stored fits alone, with no simulation. `day` is one of the test days."""
    figures = {"returns": [*analysis.returns.shape, analysis.returns.abs().sum().sum()]}
    for name, fixed in analysis.models.items():
        models = [fixed, analysis.forecast(name), analysis.forecast(name, on=day)]
        figures[f"{name}: tails"] = [
            model.tail_dependence(*pair, 0.05) for model in models for pair in [(0, 1), (1, 2)]
        ]
        figures[f"{name}: quantiles"] = [model.quantile(2, 0.05) for model in models]
        figures[f"{name}: log score"] = [analysis.backtest()["log_score"][name]]
    figures["history"] = [analysis.tail_history(0, 1)[day]]
    figures["covar"] = analysis.covar_history()["covar"].loc[day]
    return {name: np.ravel(values).astype(float).tolist() for name, values in figures.items()}


def opened(address):
    """The dashboard, run once at an address such as "/Fit?days=test"."""
    parts, app = urlsplit(address), AppTest.from_file(ROOT / "app.py", default_timeout=180)
    if name := parts.path.strip("/"):
        (page,) = (each for each in (ROOT / "pages").glob("*.py") if re.sub(r"^\d+_", "", each.stem) == name)
        app.switch_page(f"pages/{page.name}")
    app.query_params.update(parse_qsl(parts.query))
    return app.run()


def text_of(app):
    """The page's sentences, tables, live panels and charts' labels as one text, whatever their layout."""
    texts = [each.value for each in (*app.markdown, *app.caption, *app.subheader, *app.info, *app.warning)]
    texts += [each.value for each in app.metric]
    texts += [each.value.to_csv(sep=" ") for each in (*app.dataframe, *app.table)]
    for chart in app.get("plotly_chart"):
        texts += _strings(json.loads(chart.proto.spec))
    for panel in app.get("bidi_component"):
        if panel.proto.bytes:
            texts += _strings(json.loads(panel.proto.bytes).get("view"))
    # Markup and invisible characters go.
    return re.sub(r"<[^<>]*>|\\|[\u2060-\u2064]", "", "\n".join(texts))


def shows(text, content):
    """Whether `text` has these words, or an amount within 2% of this one, since amounts are simulated."""
    if isinstance(content, str):
        return content.casefold() in text.casefold()
    amounts = (float(numeral.replace(",", "")) for numeral in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text))
    return any(abs(amount - content) <= 0.02 * content for amount in amounts)


def _strings(value):
    if isinstance(value, dict):
        value = [each for key, each in value.items() if key not in ("bdata", "template")]
    if isinstance(value, list):
        return [text for each in value for text in _strings(each)]
    return [value] if isinstance(value, str) else []
