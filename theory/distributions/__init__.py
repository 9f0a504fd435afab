"""Probability distributions in the form that the formulas need.

Read base.py first: it defines `TimeDistribution`, with its moments and its Laplace transform. families.py has
the named distributions, and translation.py makes them from those of a model. counts.py is the distribution of
a number of jobs.
"""
