"""What is to be compiled. Nothing here imports Numba, because a run from the cache needs all of it.

program    the classes in one object graph; read this first
graph      finds the objects, and checks that each field holds what it declares
reach      the functions that compiled code can call, and the constants that they read
names      what the names in a function stand for
watch      notices that one of those constants has changed
digest     the name of the machine code in the cache
obstacles  what keeps a model from compiling, as the user reads it
advice     the rewrites that mend the usual obstacles
"""

from .digest import CHECK_EVERYTHING
from .names import is_ours
from .program import Program

__all__ = ["CHECK_EVERYTHING", "Program", "is_ours"]
