"""Recorded traces: reading, describing, changing and writing them.

A file becomes a trace in three steps. `sources` opens and unpacks it, `formats` makes a table of it,
and `assembly` reads the table's columns, as `roles` names them, into a `Trace`.
"""
