"""A trace's summary, rates, fitted distributions, patience and staffing. Read `description.py` first."""
