"""From methods to machine code. All use of Numba is in here. Read translate.py first."""
