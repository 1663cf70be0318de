"""Notes on the parts of a user's work that the chosen data cannot take."""

from tailviz.notes import Kind, Prominent


class WorkNote(Kind):
    NO_HOLDING_IN_DATA = Prominent(
        "Your portfolio holds {assets}, which this data lacks, so equal weights are shown."
    )
    STRESS_NOT_IN_DATA = Prominent("This data has no “{asset}” to stress, so the market is stressed.")
    OLD_PRICES = Prominent("The prices are {days:#day} old: the answer is as of {last}, not today.")
    SCENARIO_SET_ASIDE = "The scenario “{name}” is set aside for now: {reason}."
    MOVE_SET_ASIDE = "A slider's move is set aside for now: {reason}."
