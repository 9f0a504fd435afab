"""From bytes to a table: archives, encodings and file formats. Read `detection.py` first."""
