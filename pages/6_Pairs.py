"""The address /Pairs, which opens Crashes on every pair."""

from tailviz.ui.crashes.page import crashes_page

crashes_page("Pairs")
