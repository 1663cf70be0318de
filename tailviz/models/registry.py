"""Every model that pages and commands offer, in the order shown. A new model is one entry here."""

from dataclasses import KW_ONLY, dataclass
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import Any

from tailviz.errors import TailVizError
from tailviz.models.protocols import Moving, Sampler, Sliders


@dataclass(frozen=True)
class Family:
    """A kind of model, as users meet it.

    Attributes:
        name: Its key in commands, links and saved files.
        home: Its class, named as text below `tailviz.models` so that listing the models imports none.
        colour: Its colour in every chart, legible on light and dark.
        summary: One sentence for a newcomer.
        assets: The fewest assets that it describes, and the most that it fits in reasonable time.
        uses_options: Whether `FitOptions` change its fit.
        has_crash_links: Whether it has the u and v that `crash_shift` moves.
        has_hidden_market: Whether a new fit gives the market a factor of its own, which is never observed.
        order_matters: Whether its fit changes with the order of the assets, the choice of market aside.
        needs: A package that the extra of the family's name installs.
    """

    name: str
    home: str
    label: str
    colour: str
    summary: str
    assets: tuple[int, int]
    _: KW_ONLY
    uses_options: bool = False
    has_crash_links: bool = False
    has_hidden_market: bool = False
    order_matters: bool = False
    needs: str | None = None

    @property
    def model(self) -> type[Any]:
        """Its subclass of `Model`, imported on first use. `Model` imports this module, so is not named."""
        return resolve_name(f"tailviz.models.{self.home}")

    @property
    def title(self) -> str:
        """Its name inside a sentence: "Daily model"."""
        return f"{self.label.removesuffix(' (our extension)')} model"

    @property
    def has_joint_sample(self) -> bool:
        return issubclass(self.model, Sampler)

    @property
    def has_knobs(self) -> bool:
        return issubclass(self.model, Sliders)

    @property
    def moves(self) -> bool:
        """Whether its distribution changes from day to day."""
        return issubclass(self.model, Moving)

    def unavailable(self, asset_count: int) -> str | None:
        """Why this family cannot be fitted to so many assets, or None if it can."""
        if self.needs and find_spec(self.needs) is None:
            remedy = f'In the TailViz folder, run: pip install ".[{self.name}]"'
            return f"The {self.name} model needs {self.needs}. {remedy}"
        if asset_count < self.assets[0]:
            return f"The {self.name} model describes pairs. Add a second asset, or choose the t model."
        if asset_count > MAX_ASSETS:
            return f"No model takes more than {MAX_ASSETS} assets; got {asset_count}. Choose fewer."
        if asset_count > self.assets[1]:
            return (
                f"The {self.name} model takes at most {self.assets[1]} assets; got {asset_count}. "
                "Choose fewer assets, or the one-factor model."
            )
        return None


_FAMILIES = (
    # An elliptical fit costs days × assets², a few seconds at this size.
    Family("normal", "elliptical.normal:Normal", "Normal", "#666666",
           "Correlation is all there is: the deeper the crash, the less likely that it is shared.",
           (1, 1000)),
    Family("t", "elliptical.student_t:StudentT", "Student t", "#E69F00",
           "One tail weight for all assets: crashes are shared, and rallies just as much.",
           (1, 1000)),
    # Every pair is a search of its own, a few milliseconds each.
    Family("clayton", "copulas.clayton:Clayton", "Clayton copula", "#E78AC3",
           "Each pair crashes together but rallies apart, with one number for how strongly.",
           (2, 60)),
    Family("gumbel", "copulas.gumbel:Gumbel", "Gumbel copula", "#A65628",
           "Each pair rallies together but crashes apart, with one number for how strongly.",
           (2, 60)),
    Family("survival-gumbel", "copulas.gumbel:SurvivalGumbel", "Survival Gumbel copula", "#B5458F",
           "The Gumbel copula turned round, so that each pair's link is strongest in a crash.",
           (2, 60)),
    Family("gaussian-copula", "copulas.elliptical:GaussianCopula", "Gaussian copula", "#A39E8C",
           "Each asset keeps its own heavy tails, but they are linked only as a normal would link them.",
           (1, 1000)),
    Family("t-copula", "copulas.elliptical:TCopula", "t copula", "#9A8A00",
           "Each asset keeps its own heavy tails, and they share extreme days as a t would, down and up.",
           (1, 1000)),
    # All pairs cost days × assets², some ten seconds at this size.
    Family("historical", "copulas.historical:Historical", "Historical simulation", "#F08A7A",
           "No formula: tomorrow is one of the training days again, so nothing worse can happen.",
           (1, 1000)),
    # A fit takes about a third of a second a pair for 7,000 days.
    Family("vine", "copulas.vine:Vine", "Student vine", "#C23B4E",
           "The statisticians' benchmark: a t copula of its own for every link, chained in trees.",
           (2, 25), needs="pyvinecopulib"),
    Family("lower-triangular", "paper.lower_triangular:LowerTriangular", "Lower-triangular", "#0072B2",
           "The paper's full model: each pair has an everyday link, a crash link and a rally link.",
           (1, 40), uses_options=True, has_crash_links=True, order_matters=True),
    Family("lower-triangular-shared", "paper.lower_triangular:LowerTriangularShared",
           "Lower-triangular, shared tails", "#56B4E9",
           "The paper's smaller model: each shock has the same tails in every asset that feels it.",
           (1, 40), uses_options=True, has_crash_links=True, order_matters=True),
    Family("lower-triangular-shock", "paper.shock:LowerTriangularShock",
           "Lower-triangular + shock (our extension)", "#6A5ACD",
           "Our extension of the paper's full model, with days on which everything is more volatile.",
           (1, 25), uses_options=True, has_crash_links=True, order_matters=True),
    Family("one-factor", "paper.one_factor:OneFactor", "One-factor", "#009E73",
           "The paper's model for many assets: each has a crash link and a rally link to the market.",
           (1, 1500), uses_options=True, has_crash_links=True),
    Family("one-factor-normal", "paper.baselines:OneFactorNormal", "One-factor normal", "#7FB069",
           "A market shock and an own shock, both normal: the paper's baseline with no heavy tails.",
           (1, 1500)),
    Family("one-factor-t", "paper.baselines:OneFactorT", "One-factor t", "#2AA7B8",
           "A market shock and an own shock, both Student t: heavy tails, but no separate crash link.",
           (1, 1500)),
    Family("one-factor-shock", "paper.shock:OneFactorShock", "One-factor + shock (our extension)", "#3F7F5F",
           "Our extension of the one-factor model, with days on which everything is more volatile.",
           (1, 100), uses_options=True, has_crash_links=True),
    # A day costs a Cholesky factor, a hundredth of a second at this size.
    Family("dcc-t", "daily.dcc:DccT", "DCC-t", "#B8860B",
           "The field's standard: a Student t whose correlations follow recent days.",
           (2, 1000)),
    Family("daily", "daily.model:Daily", "Daily (our extension)", "#D55E00",
           "Our extension of the paper's full model: its links move every day, around a hidden market.",
           (2, 1000), has_crash_links=True, has_hidden_market=True, order_matters=True),
)  # fmt: skip
MODELS = {each.name: each for each in _FAMILIES}
MAX_ASSETS = max(each.assets[1] for each in _FAMILIES)
# The model in force, wherever it is among the models and the user has not chosen another.
USUAL = "daily"
# The paper's Table 1, its one-factor model, and ours.
_DEFAULTS = ("normal", "t", "clayton", "gumbel", "lower-triangular", "one-factor", USUAL)


def family(name: str) -> Family:
    """The family registered under `name`, in any letter case."""
    if (key := str(name).strip().lower()) not in MODELS:
        raise TailVizError(f"There is no model {name!r}. Choose from: {', '.join(MODELS)}.")
    return MODELS[key]


def family_of(model: type) -> Family:
    """The family of this class, or of its nearest ancestor that has one."""
    homes = {f"tailviz.models.{each.home}": each for each in MODELS.values()}
    ancestors = (f"{each.__module__}:{each.__name__}" for each in model.__mro__)
    return next(homes[home] for home in ancestors if home in homes)


def default_models(asset_count: int) -> tuple[str, ...]:
    """The models to compare when the user names none."""
    return tuple(name for name in _DEFAULTS if MODELS[name].unavailable(asset_count) is None)
