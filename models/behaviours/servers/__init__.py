"""What servers do besides serving. Each file here is one behaviour. Read `breakdowns.py` first."""
