"""Event lists: the data structures that hold the future events and give back the earliest one.

Read base.py first, for the interface, and then heap.py, the default list. Every other file here is one
structure, and starts with its idea, its invariant and its costs. registry.py gives each structure its name.

    parts/        pieces that several structures share, such as buckets and tree nodes
    checking/     `sojourn check`, which tests a list against the interface
    instruments/  counts, times and records the operations of a list, and measures its memory
    libraries/    lists that are written in C, C++ or Rust
"""
