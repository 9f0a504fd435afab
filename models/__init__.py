"""Queueing models: how they are described, and the event routines that simulate them.

Start with `textbook/`, where each model is a whole program on one page.

The general simulator takes a model from `description/`. `building/` turns it into the objects of `network/`,
with a queue from `disciplines/` and any `behaviours/` at each station, and the routers of `routing/`.
`backfilling/` is a station for jobs that hold several servers, and `skills/` one whose servers each serve
only some classes. `statistics/` counts what happens, and `liveness/` sees that every run ends.
`lindley/` is a shortcut for FIFO servers. `runs.py` lets the layers above drive either kind of run, and
`loads.py` says without a run whether a model is stable, with the help of `traffic_equations.py`.
"""
