"""Reading cells as numbers, durations, timestamps and labels. Read `cell_reader.py` first."""
