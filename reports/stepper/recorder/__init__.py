"""Records a run, one event at a time.

Read recording.py first: it runs the engine, and stores a `Step` from records.py after each event.

view.py           reads the state of any simulation, from the fields that fields.py chooses
network_view.py   reads a built-in model, with station_view.py for each station and names.py for its jobs
routes.py         lists the routes of a network
narration.py      describes an event in words
watched_lists.py  counts what each operation costs the event list, whose drawing pictures.py checks
source_lines.py   finds the lines of source that ran
"""
