"""The experiments of Yan, Wu and Zhang (2019), run again and compared with what they published.

"Ours" is a result of this package, and "published" is the paper's. The paper's models are fitted by two
estimators: its own Algorithm 1, and maximum likelihood. Its rivals are the models that it compares them with.
"""
