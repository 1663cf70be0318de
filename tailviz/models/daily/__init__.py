"""The two models that move every day: `daily` and `dcc-t`.

In both, a day's residuals are e_t = L_t x_t. The loadings L_t are made from earlier days, and the shocks x_t
are drawn afresh each day from one fixed law.

The daily model is in `model`. Its loadings come from `recipe`, and the law of its shocks from `shocks`,
`likelihood` and `shock_fitting`. `day` answers for one day and `forecasts` for a run of days.
"""
