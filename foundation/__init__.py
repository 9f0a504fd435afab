"""What all other folders need. Read errors.py first.

errors.py         SojournError, and help with writing messages
progress.py       progress reports from long work; progress_line.py shows them
files.py          writing files safely
examples.py       finding an installed example by its name
graphs.py         searches in directed graphs
units.py          units of time
display.py        how results show themselves at a prompt or in a notebook
own_code.py       loading a user's Python file
portable_code.py  sending a user's code to another process, and noticing that it has changed
arrays.py         the types of NumPy arrays, and bulk work between them and lists
compilable.py     the base class and decorators for code that can be compiled; pool.py reuses its objects
intrinsics.py     functions that become single machine instructions in that code
compiler/         turns that code into machine code. You do not need it to understand the simulator.
"""
