"""Event lists: the data structures that hold the future events and give back the earliest one.

Read base.py first, for the interface, and then heap.py, the default list. Every other file here is one
structure, and starts with its idea, its invariant and its costs. registry.py gives each structure its name.

    parts/        pieces that several structures share, such as buckets and tree nodes
    checking/     `sojourn check`, which tests a list against the interface
    instruments/  counts a list's comparisons, measures its memory, and records its operations
"""
