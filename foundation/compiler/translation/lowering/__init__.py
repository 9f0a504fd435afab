"""The instructions for our objects, lists and calls. Numba calls this step lowering. Read emit.py first.

emit             loads, stores and calls, which all the other files build on
units            the functions that are to be translated, and the state of the translation
objects          attributes, calls and conversions of objects
special_methods  `len`, truth and comparisons of objects
lists            indexing, iteration and the methods of lists
routines         calls an event routine with its subject
"""
