"""Records a run, one event at a time.

Read recording.py first: it runs the engine, and stores a `Step` from records.py after each event.

view.py reads the state of any simulation, from the fields that fields.py chooses. network_view.py reads a
built-in model, routes.py lists its routes, and narration.py describes its events in words. watched_lists.py
counts what each operation costs the event list, and pictures.py checks the list's drawing of itself.
source_lines.py finds the lines of source that ran.
"""
