"""What the page and the commands say about a saved analysis."""

from tailviz.models.options import METHOD_LABELS, FitOptions
from tailviz.settings import FILTER_LABELS, Settings

STILL_REVEALING = (
    "Copulas and the historical model keep the standardised training returns as their parameters, "
    "so leave those models out if the returns are private."
)


def describe_settings(settings: Settings) -> str:
    fit, usual = settings.fit, FitOptions()
    method = METHOD_LABELS[fit.method]
    parts = [
        f"{FILTER_LABELS[settings.volatility]} filter",
        method[0].lower() + method[1:],
        f"first {100 * settings.train_share:g}% to train",
        fit.a != usual.a and f"A = {fit.a:g}",
        fit.latent_df and f"a latent t with {fit.latent_df:g} degrees of freedom",
        fit.levels != usual.levels and f"{fit.levels} quantile levels",
        settings.refit_every and f"backtests refit after every {settings.refit_every:,} returns",
        settings.window and f"backtests fit on the last {settings.window:,} returns",
    ]
    return ", ".join(str(part) for part in parts if part)
