"""The parts that every discrete-event simulator has. Nothing here knows about queues.

Read `simulation.py` (the main program) first, and then `scheduler.py` and `clock.py`. A model keeps its
entities in `sets.py`, counts with `counters.py` and `percentiles.py`, and draws numbers from `streams.py`.
`resource.py` has servers with a queue, and `lehmer.py` has the random number generator of the textbooks.
`run_control.py` starts and pauses the main loop. `tracing.py` shows the events of a run, and `choosing.py`
decides whether to compile it. `comparing.py` runs a model on both engines. `fields.py` finds a model's
counters, to reset them after a warm-up.
`ziggurat.py` and `seeding.py` only make random numbers faster.
"""
