"""The AR(1)-GARCH(1,1)-t filter: fitted on the training days, then run forward with fixed parameters."""

from tailviz.volatility.filtering import Filtered, apply_filter, filter_returns

__all__ = ["Filtered", "apply_filter", "filter_returns"]
