"""A user's code as data: to send it to another process, and to notice that it has changed."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import linecache
import os
import pickle
import sys
import sysconfig
from collections.abc import Mapping
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .arrays import COLLECTIONS
from .compilable import Compilable
from .compiler.program.names import PACKAGE, is_installed, outer_names
from .compiler.shapes import annotations_of
from .errors import SojournError, option
from .own_code import MODULE_PREFIX, describe_failure


class UsersCode:
    """Follows a value to all the classes, functions and globals that it uses, and that are not installed."""

    def __init__(self, value: Any) -> None:
        self._value = value
        self._seen: dict[int, Any] = {}
        self._definitions: list[Any] = []  # the user's classes and functions
        self._modules: set[ModuleType] = set()
        self._description = self._described(value)

    def digest(self) -> str:
        """It changes with the code and with the values that it reads, but not with comments or file names."""
        return hashlib.sha256(repr(self._description).encode()).hexdigest()

    def packed(self) -> bytes:
        """The value with its code and its globals, so that a worker needs no file and no notebook."""
        import cloudpickle

        # The compiler needs the annotations and the source text, which it could not look up in a worker.
        annotations = [(each, annotations_of(each), list(_public(vars(each)))) for each in self._definitions]
        files = {
            each: each.__code__.co_filename for each in self._definitions if isinstance(each, FunctionType)
        }
        sources = {file: linecache.getlines(file) for file in files.values()}
        with contextlib.ExitStack() as registered:
            for module in self._modules:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    registered.callback(cloudpickle.unregister_pickle_by_value, module)
            try:
                return cloudpickle.dumps((self._value, annotations, files, sources))
            except (pickle.PicklingError, TypeError) as error:
                raise SojournError(
                    "The model uses a global that cannot be sent to another process "
                    f"({describe_failure(error)}). Make it in initialize, or use {option('workers', 1)}."
                ) from error

    def _described(self, value: Any) -> Any:
        if isinstance(value, Enum):
            return [value.name, self._described(type(value))]
        if value is None or isinstance(value, int | float | str | bytes):
            return repr(value)
        if isinstance(value, set | frozenset):  # Their order differs between processes.
            return sorted(map(repr, map(self._described, value)))
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, self._described(value.co_consts)]
        name = getattr(value, "__name__", None) if callable(value) else None
        if id(value) in self._seen:
            return name
        self._seen[id(value)] = value
        if isinstance(value, Mapping):
            return [self._described(each) for each in value.items()]
        if isinstance(value, COLLECTIONS):
            return [self._described(each) for each in getattr(value, "flat", value)]
        if isinstance(value, property | staticmethod | classmethod):
            return self._described(value.fget if isinstance(value, property) else value.__func__)
        if isinstance(value, functools.partial):
            return self._described((value.func, value.args, value.keywords))
        if isinstance(value, ModuleType):
            return self._described(_public(vars(value))) if self._is_users(value.__name__) else value.__name__
        if isinstance(value, type | FunctionType):
            return self._definition(value) if self._is_users(value.__module__) else name
        if self._is_users(type(value).__module__) and hasattr(value, "__dict__"):
            return self._described((type(value), vars(value)))
        if hasattr(value, "ppf") and hasattr(value, "dist"):  # a frozen SciPy distribution
            return [value.ppf(each).tolist() for each in (0.01, 0.2, 0.4, 0.6, 0.8, 0.99)] + [
                str(value.mean())
            ]
        text = repr(value)
        return type(value).__name__ if " at 0x" in text else text

    def _definition(self, value: type | FunctionType) -> Any:
        self._definitions.append(value)
        if isinstance(value, type):
            return self._described((value.__name__, value.__bases__, _public(vars(value))))
        used = _public(outer_names(value))
        return self._described((value.__code__, value.__defaults__, value.__kwdefaults__, used))

    def _is_users(self, module_name: str) -> bool:
        module = sys.modules.get(module_name)
        if module_name == "__main__" or module is None:
            return True
        file = getattr(module, "__file__", None)
        if file is None or module_name.partition(".")[0] == PACKAGE:
            return False
        # A worker cannot import a file that was loaded by its path, even if it is an installed example.
        if _is_in_a_library(file) and not module_name.startswith(MODULE_PREFIX):
            return False
        self._modules.add(module)
        return True


def _is_in_a_library(file: str) -> bool:
    in_standard_library = file.startswith(sysconfig.get_path("stdlib") + os.sep)
    return in_standard_library or is_installed(file)


def _public(names: Mapping[str, Any]) -> dict[str, Any]:
    """Leaves out what Python itself adds, such as `__module__`."""
    return {name: each for name, each in names.items() if name[:2] != "__" or inspect.isfunction(each)}


@functools.lru_cache(maxsize=1)  # A worker gets many tasks of one model, and should compile it only once.
def unpacked(packed: bytes) -> Any:
    value, annotations, files, sources = pickle.loads(packed)
    for owner, evaluated, names in annotations:
        owner.__annotations__ = evaluated
        # Cloudpickle sorts the members of a class. In their first order, they find the cached machine code.
        for name in names if isinstance(owner, type) and issubclass(owner, Compilable) else ():
            if name in vars(owner):
                member = vars(owner)[name]
                delattr(owner, name)
                setattr(owner, name, member)
    for function, file in files.items():
        function.__code__ = _in_file(function.__code__, file)
    for file, lines in sources.items():
        linecache.cache[file] = (sum(map(len, lines)), None, lines, file)
    return value


def _in_file(code: CodeType, file: str) -> CodeType:
    """Cloudpickle drops the name of the file, without which no source line can be found."""
    constants = tuple(_in_file(each, file) if isinstance(each, CodeType) else each for each in code.co_consts)
    return code.replace(co_filename=file, co_consts=constants)
