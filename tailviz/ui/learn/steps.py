"""The lessons, in order."""

from collections.abc import Callable
from dataclasses import dataclass

from tailviz.data.sample import SAMPLE_SOURCE
from tailviz.models.options import DEFAULT_A, MIN_A
from tailviz.ui.learn import views
from tailviz.ui.live import Slider, Values, View

SIMULATED = "Simulated days"


@dataclass(frozen=True)
class Step:
    """One idea with its figure.

    Attributes:
        key: Its name in links, and the URL parameter that holds its sliders.
        tab: Its name in the row of steps.
        data: What its figure is drawn from.
        formulas: Pairs of a Markdown line and the LaTeX that it introduces.
    """

    key: str
    tab: str
    title: str
    data: str
    idea: str
    task: str
    sliders: tuple[Slider, ...]
    draw: Callable[[Values], View]
    formulas: tuple[tuple[str, str], ...]


_STEPS = (
    Step(
        "counting",
        "Counting",
        "Count the crashes that two stocks share",
        SAMPLE_SOURCE,
        "Take one stock's worst days. How many are the other's too? That share is called tail dependence, λ.",
        "Drag to 0.005, the worst ten days. Each is now a tenth of the answer, which is why we need models.",
        (Slider("tau", "τ, share of days that count as worst", 0.05, 0.005, 0.25, 0.005),),
        views.counting_view,
        (
            (
                r"$Q_X(\tau)$ is the return that $X$ falls below on a share $\tau$ of days. Independent "
                r"assets give $\lambda(\tau) = \tau$, and twins give 1.",
                r"\lambda(\tau) = \frac{P\{X < Q_X(\tau),\ Y < Q_Y(\tau)\}}{\tau}",
            ),
            (
                "The tail dependence coefficient is its limit, which no count of days can reach.",
                r"\lambda = \lim_{\tau \to 0^+} \lambda(\tau)",
            ),
        ),
    ),
    Step(
        "correlation",
        "Correlation",
        "Correlation is not tail dependence",
        SIMULATED,
        "Correlation averages over all days. Two pairs can match in it and still differ on the worst days.",
        "Lower v to 1, where the two pictures agree, then raise it to 4. The correlation never moves.",
        (
            Slider("v", "v, depth of shared crashes", 2.5, 1.0, 4.0),
            Slider("correlation", "Correlation of both pairs", 0.5, 0.0, 0.95),
        ),
        views.correlation_view,
        (
            (
                "On the right, A and B share the shock $z_1$, and B adds a normal shock of its own. The "
                "function $g$, which stretches a tail, has a later step.",
                r"y_A = g(z_1 \mid 1, v), \qquad y_B = \sigma\, g(z_1 \mid 1, v) + g(z_2 \mid 1, 1)",
            ),
            (
                r"As $v$ moves, $\sigma$ is set again to hold the correlation $\rho$. A typical move is the "
                "interquartile range over 1.349, which for a normal is one standard deviation.",
                r"\sigma = \frac{\rho}{\sqrt{1 - \rho^2}}\,"
                r"\frac{\operatorname{sd}\, g(z \mid 1, 1)}{\operatorname{sd}\, g(z \mid 1, v)}",
            ),
        ),
    ),
    Step(
        "garch",
        "Storms",
        "Bad days come in storms",
        SAMPLE_SOURCE,
        "A 3% fall is a shock in calm times and routine in a panic. So we divide by the size of move "
        "expected.",
        "Drag the filter to 1. The worst days spread over the years, but some are still deep: tails remain.",
        (Slider("strength", "GARCH filter, from none (0) to full (1)", 0.0, 0.0, 1.0),),
        views.garch_view,
        (
            (
                r"AR(1)-GARCH(1,1) forecasts each day's mean and volatility from the days before it. The "
                r"tail models are fitted to what is left, the residuals $\varepsilon_t$.",
                r"\begin{aligned} r_t &= \mu_t + \sigma_t \varepsilon_t, \qquad"
                r"\mu_t = \gamma_0 + \gamma_1 r_{t-1} \\ \sigma_t^2 &= \beta_0"
                r"+ \beta_1 (\sigma_{t-1} \varepsilon_{t-1})^2 + \beta_2\, \sigma_{t-1}^2 \end{aligned}",
            ),
            ("The slider is the power $p$ in what is drawn:", r"(r_t - \mu_t) \,/\, \sigma_t^{\,p}"),
        ),
    ),
    Step(
        "moving",
        "Moving links",
        "Crash links move",
        SAMPLE_SOURCE,
        "How often two assets crash together changes over the years, so one number for all of them misleads.",
        "Drag to 1 year: quick, but jumpy. Drag to 15: steady, but years late. The daily model blends both.",
        (Slider("years", "Years in the window", 3, 1, 20, 0.5),),
        views.moving_view,
        (
            (
                r"A count of $k$ worst days has this standard error, so a short window is noisy.",
                r"\sqrt{\lambda (1 - \lambda) / k}",
            ),
            (
                "The daily model counts nothing. Its links follow a mix of fading means of past co-movement, "
                "with half-lives $h$ from days to years.",
                r"M_t = \kappa M_{t-1} + (1 - \kappa)\, \varepsilon_{t-1} \varepsilon_{t-1}^{\top},"
                r"\qquad \kappa = 2^{-1/h}",
            ),
        ),
    ),
    Step(
        "bend",
        "Tails",
        "How g bends a normal",
        "Formulas only",
        "A bell curve has too few extreme days. The paper's function g stretches each tail by its own "
        "amount.",
        "Raise v to 3 and watch the left tail grow. Then raise A, which holds the bend back.",
        (
            Slider("v", "v, crash tail", 2.0, 1.0, 4.0),
            Slider("u", "u, rally tail", 1.5, 1.0, 4.0),
            Slider("a", "A, how late the bend starts", DEFAULT_A, MIN_A, 20.0, 0.1),
        ),
        views.bend_view,
        (
            (
                r"A move is $y = \mu + \sigma\, g(z)$. With $u = v = 1$ it is normal.",
                r"g(z \mid u, v) = z \left( \frac{u^{z}}{A} + \frac{v^{-z}}{A} + 1 \right),"
                r"\qquad u, v \ge 1,\ A \ge 3",
            ),
            (
                r"The earlier formula is the paper's equation 2. It is drawn with $u' = \ln u$ and "
                r"$v' = \ln v$, so that both forms grow at the same rate.",
                r"z \left( \frac{e^{u' z}}{A} + 1 \right) \left( \frac{e^{-v' z}}{A} + 1 \right)",
            ),
        ),
    ),
    Step(
        "levers",
        "σ, u and v",
        "σ against u and v",
        "The paper's example",
        "σ ties two assets together on every day. The links v and u act mainly on the extreme days.",
        "Raise v₂₁ until λ down is 50%, and note the correlation. Reset, and do the same with σ₂₁.",
        (
            Slider("v_2_1", "v₂₁, crash link", 1.5, 1.0, 4.0),
            Slider("u_2_1", "u₂₁, rally link", 1.0, 1.0, 4.0),
            Slider("sigma_2_1", "σ₂₁, everyday link", 0.5, 0.0, 2.0),
        ),
        views.levers_view,
        (
            (
                "Asset 2 feels asset 1's shock through a bend of its own. In the paper's example, "
                r"$\sigma_{11} = \sigma_{22} = 1$, $\sigma_{21} = 0.5$, every $u$ is 1 and every $v$ is 1.5.",
                r"\begin{aligned} y_1 &= \mu_1 + \sigma_{11}\, g(z_1 \mid u_{11}, v_{11}) \\"
                r"y_2 &= \mu_2 + \sigma_{21}\, g(z_1 \mid u_{21}, v_{21})"
                r"+ \sigma_{22}\, g(z_2 \mid u_{22}, v_{22}) \end{aligned}",
            ),
        ),
    ),
    Step(
        "shocks",
        "Shocks",
        "Market shocks and own shocks",
        SIMULATED,
        "A stock crashes with the market or on its own news. Whichever shock has the heavier tail wins.",
        "Raise the crash link to 3: crashes run down the diagonal. Raise the own tail to 4: they part again.",
        (
            Slider("v_market", "vᴹ, crash link to the market", 2.0, 1.0, 4.0),
            Slider("v", "v, each stock's own crash tail", 1.6, 1.0, 4.0),
        ),
        views.shocks_view,
        (
            (
                "In the one-factor model every stock shares the market's shock $z_M$ and has one of its own. "
                "The paper takes $z_M$ from an index. The daily model's market is hidden, so it needs none.",
                r"\begin{aligned} y_M &= \alpha_M + \beta_M\, g(z_M \mid u_M, v_M) \\"
                r"y_i &= \alpha_i + \beta_i\, g(z_M \mid u_i^M, v_i^M)"
                r"+ \gamma_i\, g(z_i \mid u_i, v_i) \end{aligned}",
            ),
        ),
    ),
    Step(
        "testing",
        "Testing",
        "What a test of a model can and cannot detect",
        "Formulas only",
        "A model promises a joint crash on 1 day in 100, and the test counts them. A pass is not a proof.",
        "Set the true rate to 1.2. How many test days does it take to catch that error half of the time?",
        (
            Slider("ratio", "True rate ÷ promised rate", 1.3, 0.2, 3.0, 0.05),
            Slider("days", "Test days (250 a year)", 2000, 250, 15000, 250),
        ),
        views.power_view,
        (
            (
                r"The model finds the level $\tau^*$ at which the joint corner has probability $\tau$. A day "
                "in that corner is a violation.",
                r"P\{X < Q_X(\tau^*),\ Y < Q_Y(\tau^*)\} = \tau",
            ),
            (
                r"With $m$ violations in $T$ days, the model is rejected at 95% if Kupiec's statistic is "
                "above 3.84.",
                r"T_K = 2 m \ln \frac{m}{T \tau} + 2 (T - m) \ln \frac{T - m}{T (1 - \tau)}",
            ),
        ),
    ),
)

STEPS = {step.key: step for step in _STEPS}
