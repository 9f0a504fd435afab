"""The command line, one file per command: each parses, calls and prints."""

import os

# Before NumPy is loaded: the idle threads of its linear algebra would spin beside our own work.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
