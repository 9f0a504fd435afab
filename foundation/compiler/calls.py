"""Calls between Python and machine code.

A call in either direction passes a buffer of words: the object, and then the arguments. The result is written
over them. Before a user's code on one side takes over, it is brought up to date with the other side.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import struct
from collections.abc import Callable, Iterator, Sequence
from types import FunctionType
from typing import Any

from ..compilable import NotCompilable
from . import shapes
from .cache import machine_code
from .machine import GROW_LIST, LIST_ARGUMENT, RAISE, running
from .memory.constants import Constants
from .memory.memory import ANY_OBJECT, Memory
from .memory.shared_lists import ids_within_reach
from .memory.views import word_at
from .program import Program
from .program.names import marked, members
from .shapes import BOOL, FLOAT, INT, NONE, SUBJECT, WORD, ObjectOf

NUMBER_CODES: dict[shapes.Shape, str] = {INT: "q", FLOAT: "d", BOOL: "?7x"}


class _Entry:
    """How an entry point is called."""

    def __init__(self, program: Program, method: FunctionType, owner: ObjectOf) -> None:
        self.number = [each for each, _ in program.entry_points].index(method)
        signature, offset = _signature(method, owner), WORD
        self.parameters, self.result = [], signature.result
        for shape in signature.parameters.values():
            self.parameters.append((offset, shape))
            offset += WORD * shapes.words_in(shape)
        self.buffer = ctypes.c_int64 * (1 + offset // WORD)
        # Plain numbers are the usual arguments, and they can all be written in one step.
        codes = [NUMBER_CODES.get(shape, "") for _, shape in self.parameters]
        self.numbers = struct.Struct("q" + "".join(codes)) if all(codes) else None

    def buffer_with_numbers(self, address: int, arguments: tuple[Any, ...]) -> Any:
        """A buffer that holds these arguments, or None if they are not plain numbers."""
        if self.numbers is None:
            return None
        words = self.buffer()
        try:
            self.numbers.pack_into(words, 0, address, *arguments)
        except struct.error:
            return None
        return words


def _nothing() -> None:
    return None


class CompiledModel(Memory):
    """The memory of a model, with the machine code that runs on it."""

    def __init__(self, program: Program, lends_lists: bool) -> None:
        self._code = machine_code(program)
        self._is_in_machine_code = False
        self._interpreted: dict[tuple[type, str], tuple[FunctionType, shapes.Signature]] = {}
        self._entries: dict[tuple[FunctionType, type], _Entry] = {}
        super().__init__(program, self._constants_of(program), lends_lists)

    def _constants_of(self, program: Program) -> Constants:
        return Constants(program, self._code.attributes_read if program.reach.users_classes else set())

    @contextlib.contextmanager
    def run(self, *callbacks: Any) -> Iterator[Sequence[Any]]:
        """A block in which Python enters the machine code many times, and does little else.

        Between two entries it may call the `callbacks`, in the form that it gets them back. Any may be None.
        """
        if self._shared.is_running or not self._has_users_code:
            yield callbacks
            return

        def reachable_ids() -> set[int]:
            classes = self._program.classes
            interpreted: list[Any] = [function for function, _ in marked(classes, "is_interpreted")]
            getters = [
                each.fget for kind in classes for each, _ in members(kind).values() if type(each) is property
            ]
            interpreted += [each for each in getters if hasattr(each, "is_interpreted")]
            return ids_within_reach([*interpreted, *callbacks], self.objects.values(), classes)

        with self._shared.running(reachable_ids):
            yield [each and functools.partial(self._shared.call_python, each) for each in callbacks]
            were_constant = not self._constants.changed()
        if were_constant:  # a table may be a shared list too, which has just been brought up to date
            self._constants.refuse_change()

    def enter(self, view: Any, method: FunctionType, arguments: tuple[Any, ...]) -> Any:
        """Python calls an entry point."""
        if not self._has_users_code:
            return self._enter(view, method, arguments)()
        if self._is_in_machine_code:  # from an interpreted method
            self._constants.refuse_change()
            return self._shared.call_compiled(self._enter, view, method, arguments)()
        if self._constants.changed():
            self._compile_again()
        self._is_in_machine_code = True
        try:
            with contextlib.nullcontext() if self._shared.is_running else self.run():
                result = self._enter(view, method, arguments)
        finally:
            self._is_in_machine_code = False
        return result()

    def _enter(self, view: Any, method: FunctionType, arguments: tuple[Any, ...]) -> Callable[[], Any]:
        """Makes the call, and gives a function that reads its result."""
        entry = self._entries.get((method, type(view)))
        if entry is None:
            entry = self._entries[method, type(view)] = _Entry(self._program, method, view._native_view_of)
        words = entry.buffer_with_numbers(view._native_address, arguments)
        if words is None:
            words = entry.buffer(view._native_address)
            for (offset, shape), value in zip(entry.parameters, arguments, strict=True):
                self.write(ctypes.addressof(words) + offset, shape, value)
        outer = getattr(running, "memory", None)
        running.memory = self
        try:
            self._code.call(entry.number, words)
        finally:
            running.memory = outer
        if entry.result == BOOL:
            return lambda: words[0] != 0
        return _nothing if entry.result == NONE else lambda: self.read(ctypes.addressof(words), entry.result)

    def _compile_again(self) -> None:
        """A constant has changed between two runs. The objects stay where they are, under new code."""
        old, new = self._program, self._program.renewed()
        if (old.routines, old.entry_points) != (new.routines, new.entry_points):
            raise NotCompilable("An event routine was replaced after compiling. Make a new model.")
        for shape in {each._native_view_of for each in self.objects.values()}:
            if needed := self._left_in_python(shape) - new.fields_left_in_python(shape):
                raise NotCompilable(
                    f"{shape}.{min(needed)} was not compiled, and is now used. Make a new model."
                )
        self._code, self._program = machine_code(new), new
        self._interpreted.clear()
        defaults, self._constants = self._constants.defaults, self._constants_of(new)
        self._constants.defaults = defaults

    def answer(self, request: str, address: int) -> None:
        """Compiled code calls Python: for a larger list, to raise an error, or an interpreted method."""
        if request == GROW_LIST:
            self._lists[word_at(address).value].make_room()
        elif not self._has_users_code:
            self._run_for_compiled_code(request, address)
        else:
            self._shared.call_python(self._run_for_compiled_code, request, address)
            self._constants.refuse_change()

    def _run_for_compiled_code(self, request: str, address: int) -> None:
        if request.startswith(RAISE):
            from .rewriting.helpers import run_raise

            places = range(address + WORD, address + WORD * (1 + 2 * word_at(address).value), 2 * WORD)
            run_raise(request, [self._value_to_show(each) for each in places], self._program.reach.functions)
        view = self.decode(word_at(address).value, ANY_OBJECT)
        if (type(view), request) not in self._interpreted:
            method = _interpreted_method(view._native_view_of, request)
            self._interpreted[type(view), request] = method, _signature(method, view._native_view_of)
        method, signature = self._interpreted[type(view), request]
        arguments, place = [], address + WORD
        for each in signature.parameters.values():
            arguments.append(self.read(place, each))
            place += WORD * shapes.words_in(each)
        result = (
            self.make_room(view, method, arguments)
            if "makes_room" in vars(method)
            else method(view, *arguments)
        )
        if signature.result != NONE:
            self.write(address, signature.result, result)

    def _value_to_show(self, address: int) -> Any:
        if word_at(address).value == LIST_ARGUMENT:
            return self._lists[word_at(address + WORD).value].copy()
        return self.read(address, SUBJECT)


@functools.cache
def _signature(method: FunctionType, owner: ObjectOf) -> shapes.Signature:
    return shapes.signature_of(method, owner.bindings, is_method=True)


def _interpreted_method(shape: ObjectOf, qualified_name: str) -> FunctionType:
    """The name includes the class, because `super().method()` must not call the override."""
    name = qualified_name.rpartition(".")[2]
    method = getattr(shape.kind, name, None)
    if getattr(method, "__qualname__", None) == qualified_name:
        return method  # type: ignore[return-value]
    everything = (getattr(each, "fget", each) for kind in shape.kind.__mro__ for each in vars(kind).values())
    return next(each for each in everything if getattr(each, "__qualname__", None) == qualified_name)
