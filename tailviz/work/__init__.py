"""The user's work as one immutable value, and what follows from it alone: its link, its edits, its history.

Nothing here imports Streamlit or SciPy, so the first page starts quickly.
"""

from tailviz.work.data import ChosenData
from tailviz.work.value import Choices, PlacedScenario, Work

__all__ = ["Choices", "ChosenData", "PlacedScenario", "Work"]
