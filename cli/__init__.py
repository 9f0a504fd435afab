"""The `sojourn` command. Read main.py first, then commands/run.py.

main.py        lists the commands, and turns exceptions into messages
commands/      one file for each command
flags/         the flags that several commands share
output.py      prints results, warnings and progress; output_files.py writes the files that were asked for
help_text.py   arranges a command's help under headings
advice.py      suggests the right name after a wrong flag or command
"""

import atexit
import gc
import os

# This must be set before NumPy is imported. Its idle threads for linear algebra would use processor time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# These save 0.1 s, which the garbage collector would spend on the imported modules at start-up and at exit.
gc.set_threshold(200_000)
atexit.register(gc.freeze)
