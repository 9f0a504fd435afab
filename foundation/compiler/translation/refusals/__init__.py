"""Finds all that keeps a model from compiling, and says it in plain words.

    search       goes on after the first obstacle, to find the others; read this first
    by_bytecode  the statements and names that never compile, each with its rewrite
    by_type      what can be refused only once types are known
    wording      our own sentence for each of Numba's errors

The rewrites that several of them suggest are in program/advice.py.
"""
