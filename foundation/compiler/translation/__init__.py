"""From methods to machine code. All use of Numba is in here. Read translate.py first, and docs/compiler.md.

translate     translates each method that can be reached, then optimises the whole program
pipeline      the passes that one method goes through
constants     the pass that puts constants in place of global names
guards        the passes for variables without a value, and for Ctrl-C
shortcuts     the work of Numba that is left out, so that compiling takes less time
inference/    our types, and what Numba's type inference must know about them
lowering/     the instructions for our objects, lists and calls
operations/   the table of admitted operators and functions, and their instructions
refusals/     finds what cannot be compiled, and says it in plain words
list_methods  the methods of a compiled list, written in Python
"""
