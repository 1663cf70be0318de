"""Short lessons to project in class."""

from tailviz.ui.frame import page
from tailviz.ui.learn.lesson import current_step, formulas, lesson, step_row, unlinked

step = current_step()
with page("Learn", data=step.data, heading=step.title, unlinked=unlinked(step)):
    step_row(step)
    lesson(step)
    formulas(step)
