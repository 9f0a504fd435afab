"""The classes in one object graph, with their event routines and entry points."""

from __future__ import annotations

import copy
import functools
import operator
from collections import Counter
from collections.abc import Iterable
from types import FunctionType
from typing import Any

from ...compilable import Compilable
from ..places import Places
from ..shapes import LARGE_INT, ObjectOf, layout
from .digest import CHECK_EVERYTHING, digest_of
from .graph import Fault, Found, is_moved_on_demand, walk
from .names import TABLES, is_ours, marked, members
from .obstacles import Obstacle
from .reach import reach_of
from .watch import Watch

MAX_PROGRAMS_KEPT = 16
_kept: dict[object, Program] = {}  # Each replication of a model has the same program.


class Program:
    """A closed set of classes. A class's tag, and an event routine's number, is its index here."""

    def __init__(self, instances: Counter[type], generic: Iterable[ObjectOf]) -> None:
        self._instances, self._generic = instances, list(generic)
        self.classes = sorted(instances, key=lambda kind: (kind.__module__, kind.__qualname__))
        self.places = Places(kind for kind in self.classes if instances[kind] == 1)
        self.tags = {kind: tag for tag, kind in enumerate(self.classes)}
        self.routines = marked(self.classes, "is_event_routine")
        self.entry_points = marked(self.classes, "is_entry_point")
        self.reach = reach_of(self.classes)
        self.obstacles: list[Obstacle] = []  # those that are found in the objects, and not in the code
        self.examples: dict[type, Compilable] = {}  # an object of each class
        self._left_in_python: dict[ObjectOf, frozenset[str]] = {}
        placed = [(self.tags[kind], field) for kind, field in self.places.offsets]
        large = [
            (self.tags[kind], name)
            for kind in self.reach.users_classes
            for name, field in layout(ObjectOf(kind)).items()
            if field.shape == LARGE_INT
        ]
        self.digest = digest_of(self.classes, self.reach, [sorted(map(str, self._generic)), placed, large])
        self._has_checked_method = any(
            not is_ours(function) and getattr(owner, "safety_checks", False)
            for function, owner in self.reach.functions.items()
        )
        self._users_functions = [each for each in self.reach.functions if not is_ours(each)]
        self._users_code = self._parts_of_users_code()
        self._class_tables = Watch()
        for kind in self.reach.users_classes:
            for name, (member, _) in members(kind).items():
                if name in self.reach.attributes and isinstance(member, (*TABLES, tuple)):
                    self._class_tables.add(name, functools.partial(getattr, kind, name))

    def _parts_of_users_code(self) -> list[Any]:
        """The objects that an edit would replace: members of classes, functions' code, and constants."""
        kinds = (base for kind in self.reach.users_classes for base in kind.__mro__[:-1] if not is_ours(base))
        functions = self._users_functions
        return [
            *(part for kind in kinds for item in vars(kind).items() for part in item),
            *(part for each in functions for part in (each.__code__, each.__defaults__)),
            *self.reach.constants.read(),
        ]

    def _is_unchanged(self) -> bool:
        """Whether making this program again would give the same. Finding out is much quicker than that."""
        parts = self._parts_of_users_code()
        is_same = len(parts) == len(self._users_code) and all(map(operator.is_, parts, self._users_code))
        return is_same and not (self.reach.constants.changed() or self._class_tables.changed())

    @classmethod
    def of(cls, root: Compilable, also: Iterable[type] = ()) -> Program:
        """The program of everything that `root` holds, and of the classes in `also`."""
        return cls.with_objects(root, also)[0]

    @classmethod
    def with_objects(cls, root: Compilable, also: Iterable[type] = ()) -> tuple[Program, Found]:
        """The same as `of`, and the objects that were found."""
        faults: list[Fault] = []
        found = list(walk(root, ObjectOf(type(root)), faults))
        shapes = [shape for _, shape in found]
        instances = Counter(shape.kind for shape in shapes)
        instances.update(dict.fromkeys(also, 2))  # any number of them
        generic = frozenset(shape for shape in shapes if shape.arguments and not is_ours(shape.kind))
        key = (frozenset((kind, count == 1) for kind, count in instances.items()), generic)
        known = _kept.pop(key, None)
        _kept[key] = known = known if known and known._is_unchanged() else cls(instances, generic)
        for oldest in list(_kept)[:-MAX_PROGRAMS_KEPT]:
            _kept.pop(oldest, None)
        program = copy.copy(known)
        program.obstacles = program.obstacles_among(faults)
        program.examples = {shape.kind: each for each, shape in found}
        return program, found

    def renewed(self) -> Program:
        """The same classes, with the methods and constants that they have now."""
        return Program(self._instances, self._generic)

    def obstacles_among(self, faults: Iterable[Fault]) -> list[Obstacle]:
        """The faults that matter: some are harmless in an attribute that compiled code never uses."""
        used = self.reach.attributes
        return [each.obstacle() for each in faults if not each.only_if_used or each.name in used]

    def fields_left_in_python(self, shape: ObjectOf) -> frozenset[str]:
        """The fields that stay ordinary attributes after compiling."""
        left = self._left_in_python.get(shape)
        if left is None:
            unused = (name for name in layout(shape) if name not in self.reach.attributes)
            left = frozenset(name for name in unused if is_moved_on_demand(layout(shape)[name].shape))
            self._left_in_python[shape] = left
        return left

    def present(self, kind: type) -> list[type]:
        """The classes that an object declared as `kind` can really have."""
        return [each for each in self.classes if issubclass(each, kind)]

    def distance_to(self, owner: ObjectOf, name: str) -> int | None:
        """From an object to what its field holds, where both have fixed places."""
        held = layout(owner)[name].shape
        values = self.present(held.kind) if isinstance(held, ObjectOf) and not held.optional else []
        return self.places.distance(self.present(owner.kind), name, values)

    def is_checked(self, function: FunctionType, owner: type | None) -> bool:
        """Whether this function is compiled with safety checks: of indexes, None, casts and recursion.

        Sojourn's own functions have them beside a user's checked method, which could pass them anything.
        """
        wanted = self._has_checked_method if is_ours(function) else getattr(owner, "safety_checks", True)
        return CHECK_EVERYTHING or wanted
