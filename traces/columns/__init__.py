"""From a table to a trace: what each column means, and how its cells are read. Read `assembly.py` first."""
