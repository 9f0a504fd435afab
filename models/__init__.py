"""Queueing models: how they are described, and the event routines that simulate them.

Start with `textbook/`, where each model is a whole program on one page.

The general simulator takes a model from `description/`. `building/` turns it into the objects of `network/`,
with a queue from `disciplines/` and any `behaviours/` at each station, and the routers of `routing/`.
`stations/` has two special kinds of station. `statistics/` counts what happens, and `liveness/` sees that
every run ends. `lindley/` is a shortcut for FIFO servers. `runs.py` lets the layers above drive either kind
of run, and `loads/` says without a run whether a model is stable.
"""
