"""Numerical methods that know nothing about our models.

Read calculus.py first: it has products, integrals and roots. inversion.py inverts a Laplace transform.
convolution.py sums a product form. work_limit.py refuses a computation that would take too long.
"""
