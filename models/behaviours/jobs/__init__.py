"""What jobs do besides waiting. Each file here is one behaviour. Read `balking.py` first."""
