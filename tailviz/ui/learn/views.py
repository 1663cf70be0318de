"""Each step's live view. Imports wait for their step, so that a link to one loads only what it needs."""

from tailviz.presentation.charts import lessons as charts
from tailviz.ui.live import Chart, Values, View

SPREADS = "typical moves"
AT_THE_EDGE = (
    "Dotted lines mark where each one's worst days begin. Days beyond the axes are drawn at the edge."
)


def bend_view(values: Values) -> View:
    from tailviz.learn.shape import bend

    result = bend(values["u"], values["v"], values["a"])
    figures = (
        Chart(charts.density_figure(result), "Density"),
        Chart(charts.quantile_figure(result), "Q–Q plot against the normal"),
    )
    note = "Each curve is scaled to agree with the normal in the middle, so that only the tails differ."
    return View(result.sentence, figures, note=note)


def correlation_view(values: Values) -> View:
    from tailviz.learn.dependence import same_correlation

    result = same_correlation(values["correlation"], values["v"])
    figures = [
        Chart(charts.days_figure(world, ("A", "B"), SPREADS, (-13, 5)), title)
        for world, title in ((result.normal, "Normal"), (result.linked, "With a shared crash"))
    ]
    return View(result.sentence, figures, note=AT_THE_EDGE)


def counting_view(values: Values) -> View:
    from tailviz.learn.history import PAIR, tail_count

    result = tail_count(values["tau"])
    figure = charts.days_figure(result, PAIR, "daily return, %", (-12, 8), count_first=True)
    return View(
        result.sentence,
        [Chart(figure)],
        note=f"Each dot is a real day, one of the sample's latest. {AT_THE_EDGE}",
    )


def levers_view(values: Values) -> View:
    from tailviz.learn.dependence import levers

    result = levers(values)
    note = "Both λ are at τ = 0.001, one day in 1,000, as in the paper."
    return View(result.sentence, [Chart(charts.levers_figure(result))], note=note)


def shocks_view(values: Values) -> View:
    from tailviz.learn.dependence import shocks

    result = shocks(values["v_market"], values["v"])
    panels = (
        (result.with_market, ("Market", "Stock A"), "A stock and the market"),
        (result.stocks, ("Stock A", "Stock B"), "Two stocks"),
    )
    figures = [
        Chart(charts.days_figure(world, names, SPREADS, (-11, 5)), title) for world, names, title in panels
    ]
    return View(result.sentence, figures, note=AT_THE_EDGE)


def garch_view(values: Values) -> View:
    from tailviz.learn.history import clustering

    result = clustering(values["strength"])
    note = "The filter is fitted on the first three quarters of the days and then run forward."
    return View(result.sentence, [Chart(charts.clustering_figure(result))], note=note)


def moving_view(values: Values) -> View:
    from tailviz.learn.history import moving_count

    result = moving_count(values["years"])
    note = "In each window, an asset's worst days are its lowest 1 in 20."
    return View(result.sentence, [Chart(charts.moving_figure(result))], note=note)


def power_view(values: Values) -> View:
    from tailviz.learn.power import power

    result = power(round(values["days"]), values["ratio"])
    note = (
        "Kupiec's test at τ = 0.01 and 95% confidence. It sees the count only, not how deep or how bunched."
    )
    return View(result.sentence, [Chart(charts.power_figure(result))], note=note)
