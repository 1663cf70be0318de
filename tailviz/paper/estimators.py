"""The paper's models are fitted twice, by its own estimator and by ours."""

from tailviz.models.base import Model

METHOD_NAMES = {"paper": "Algorithm 1", "mle": "likelihood"}
METHODS = tuple(METHOD_NAMES)


def fit_label(model: Model, method: str | None) -> str:
    return f"{model.family.label}, {METHOD_NAMES[method]}" if method else model.family.label
