"""Turns a graph of `Compilable` objects into machine code and native memory.

    shapes        what annotations mean: the layout of a class and the signature of a method
    large_ints    finds where `int` must mean more than 64 bits
    places        fixed addresses for objects of which there is only one
    program/      the classes in one object graph, and all that their machine code depends on
    rewriting/    rewrites natural Python into the smaller part of it that is translated
    translation/  turns the methods into machine code; all use of Numba is in here
    deciding      whether compiling will save time
    cache         keeps that machine code on disk
    machine       loads machine code and calls it
    calculating   does for machine code what only Python calculates exactly
    memory/       moves the objects into native memory, and leaves live views of them in Python
    calls         passes calls between Python and machine code, in both directions

The whole program is known, so a call through a base class becomes a direct call where only one subclass
is present, and code for a class with no instances disappears: a feature that is not used costs nothing.
Objects are plain structs that live as long as their graph, so there is no reference counting.
"""

from collections.abc import Iterable

from ..compilable import Compilable
from .calls import CompiledModel
from .deciding import InterpretedTime, slowness
from .memory import is_native
from .memory.allocator import free_finished_graphs
from .program import Program, is_ours

__all__ = ["InterpretedTime", "compile_object", "is_native", "slowness"]


def compile_object(root: Compilable, also: Iterable[type] = ()) -> None:
    """From now on, the `@entry_point` methods of `root` and of all that it holds run as machine code.

    Fields stay readable and writable from Python. `also` names classes that have no instance yet but will.
    Raises NotCompilable, and then leaves the objects as they were.
    """
    if not is_native(root):
        free_finished_graphs()
        program, found = Program.with_objects(root, also)
        if program.obstacles:
            from .translation.translate import translate

            translate(program)  # this adds the obstacles in the code, and raises
        CompiledModel(program, lends_lists=not is_ours(type(root))).adopt(root, found)
