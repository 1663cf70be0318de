from dataclasses import replace

from tailviz import Analysis


def analysis_of(dataset, names, settings, tau=0.01, **fields):
    plain = Analysis.of(dataset, settings, names)
    return replace(plain, question=replace(plain.question, tau=tau), **fields)


def backtest(dataset, names, settings, tau=0.01, corner="down", **fields):
    return analysis_of(dataset, names, settings, tau, **fields).tested(corner)
