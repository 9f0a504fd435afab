"""A trace's summary, arrival rates and fitted distributions. Read `description.py` first."""
