"""The experiments of Yan, Wu and Zhang (2019), run again, and the numbers behind the lessons."""
