"""The command line, one file per command: each parses, calls and prints."""

import atexit
import gc
import os

# Before NumPy is loaded: the idle threads of its linear algebra would spin beside our own work.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Searching newly imported modules for garbage, as they load and again at exit, took a tenth of a second.
gc.set_threshold(10_000)
atexit.register(gc.freeze)
