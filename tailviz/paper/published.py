"""What the paper reports: Yan, Wu and Zhang, "Cross-sectional Learning of Extremal Dependence among
Financial Assets" (2019). These values stand beside ours and never enter a fit.
"""

from math import nan

import pandas as pd

CITATION = "Yan, Wu and Zhang (2019), Cross-sectional Learning of Extremal Dependence among Financial Assets"

TRAIN_SHARE = 0.75
COVERAGE_TAU = 0.01
CONFIDENCE = 0.95

# Table 1: (Kupiec's statistic, violations) for the pairs 1&2, 1&3 and 2&3, by model.
PublishedCoverage = dict[str, tuple[tuple[float, int], ...]]

TABLE_1A: PublishedCoverage = {
    "normal": ((6.96, 10), (0.39, 18), (0.83, 25)),
    "t": ((10.33, 8), (2.50, 14), (0.15, 19)),
    "clayton": ((12.38, 7), (3.37, 13), (2.50, 14)),
    "gumbel": ((0.83, 25), (3.66, 30), (15.54, 41)),
    "lower-triangular": ((1.19, 16), (0.24, 23), (3.66, 30)),
}
TABLE_1B: PublishedCoverage = {
    "normal": ((1.16, 19), (8.98, 11), (0.19, 22)),
    "t": ((2.34, 17), (12.53, 9), (0.41, 21)),
    "clayton": ((2.34, 17), (14.62, 8), (2.34, 17)),
    "gumbel": ((3.00, 33), (3.99, 15), (4.40, 35)),
    "lower-triangular": ((0.15, 26), (5.01, 14), (0.15, 26)),
}
# The paper stars a statistic above this.
CRITICAL_STATISTIC = 3.84

# Rejections among the 120 pairs of Table 2's series.
REJECTIONS = {"one-factor-normal": 52, "one-factor-t": 43, "one-factor": 32}

# Table 2, with the market first. DD is the paper's DWDP under today's ticker.
_TABLE_2 = {
    "SP500": (-0.0098, 0.6814, 1.6914, 1.8241, nan, nan, nan),
    "AAPL": (0.0256, 0.3295, 1.0000, 1.7909, 0.6071, 2.0504, 1.6992),
    "BA": (-0.0223, 0.3276, 1.8424, 1.8344, 0.6043, 1.7252, 1.4940),
    "CAT": (0.0653, 0.3882, 1.0000, 1.9623, 0.5947, 1.9417, 1.6630),
    "CVX": (0.0368, 0.3322, 1.0000, 1.9017, 0.5898, 1.7723, 1.5853),
    "DIS": (0.0075, 0.3557, 1.6818, 2.0383, 0.5651, 1.9214, 1.6551),
    "DD": (-0.0231, 0.3644, 1.7973, 1.8581, 0.5576, 1.9340, 1.6005),
    "IBM": (0.0686, 0.4330, 1.0000, 1.9335, 0.5216, 2.0673, 1.8113),
    "INTC": (0.0410, 0.4240, 1.0000, 1.6414, 0.5443, 1.7529, 1.5982),
    "JNJ": (-0.0091, 0.3430, 1.8771, 2.0107, 0.5730, 2.1325, 1.7065),
    "JPM": (0.0581, 0.4070, 1.0000, 2.0084, 0.5393, 1.9392, 1.6606),
    "KO": (0.0219, 0.3828, 1.4783, 1.9378, 0.5759, 1.9990, 1.6679),
    "MMM": (0.0037, 0.4023, 1.8597, 1.9330, 0.5658, 1.9396, 1.7124),
    "NKE": (-0.0083, 0.3627, 2.4380, 1.9460, 0.7101, 3.1765, 2.6941),
    "PG": (0.0335, 0.3829, 1.3750, 1.9521, 0.5998, 2.0163, 1.7129),
    "WMT": (-0.0237, 0.3769, 1.8415, 1.6061, 0.5488, 1.8287, 1.6256),
}
TABLE_2 = pd.DataFrame.from_dict(
    _TABLE_2, orient="index", columns=["alpha", "beta", "u_market", "v_market", "gamma", "u", "v"]
)
