"""The Lindley path, which simulates FIFO servers with unlimited room without an event list.

Read `recursion.py` first: it is the recursion alone, for one server and for several.

    tournament  finds the server that is free first
    arrays      `sojourn.lindley`, the recursion over a user's arrays
    queue       the recursion for a run of any length, in constant memory
    counting    the statistical counters of such a run
    classes     the same for each class of a trace
    run         lets experiments advance such a run, and says which models it can take
"""
