"""Recorded traces: reading, describing, changing and writing them.

Read `trace.py` first, and then `reading.py` and `reader.py`. A file becomes a trace in two steps: `formats/`
turns its bytes into a `Table`, and `columns/` finds out what the table's columns mean, reading their values
with `cells/`. Where that is in doubt, `questions.py` asks. `analysis/` describes a trace.
"""
