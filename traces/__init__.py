"""Recorded traces: reading, describing, changing and writing them.

Read `trace.py` first, and then `reading.py`. A file becomes a trace in two steps: `formats/` turns its
bytes into a `Table`, and `columns/` finds out what the table's columns mean. `analysis/` describes a trace.
"""
