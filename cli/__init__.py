"""The command line, one file per command: each parses, calls and prints."""

import atexit
import gc
import os

# This must be set before NumPy is imported. Its idle threads for linear algebra would use processor time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# These save 0.1 s, which the garbage collector would spend on the imported modules at start-up and at exit.
gc.set_threshold(10_000)
atexit.register(gc.freeze)
