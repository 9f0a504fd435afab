"""Numerical methods that know nothing about queues.

Read calculus.py first: it has products, integrals and roots. inversion.py inverts a Laplace transform.
work_limit.py refuses a computation that would take too long.
"""
