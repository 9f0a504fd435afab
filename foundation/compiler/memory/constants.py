"""Notices that Python has changed something which the machine code holds as a constant."""

from __future__ import annotations

import functools

from ...compilable import NotCompilable
from ..program import Program
from ..program.advice import annotation_for, set_on_object
from ..program.graph import CLASS_MEMBERS
from ..program.names import MISSING, class_attribute, is_ours
from ..program.watch import Watch
from ..shapes import ObjectOf, layout


class Constants:
    """The globals and class attributes of one compiled model.

    `reads` are the attributes that its machine code reads from objects, each with the tag of the class.
    """

    def __init__(self, program: Program, reads: set[tuple[int, str]]) -> None:
        self._globals = program.reach.constants
        self._reads = {(program.classes[tag], name) for tag, name in reads}
        self._of_classes = Watch()
        for kind, name in self._reads:
            if name not in layout(ObjectOf(kind)):
                self._of_classes.add(f"{kind.__name__}.{name}", _reader(kind, name))
        self.defaults = Watch()

    def note_default(self, kind: type, name: str) -> None:
        """An object has no value of its own for this field, so the class's was copied into it."""
        label = f"{kind.__name__}.{name}"
        if (kind, name) in self._reads and label not in self.defaults.labels:
            self.defaults.add(label, _reader(kind, name), with_contents=False)

    def changed(self) -> str | None:
        """The name of a constant that is no longer what was compiled in. Compiling again takes it up."""
        if self.defaults.labels and (label := self.defaults.changed()):
            name = label.rpartition(".")[2]
            raise NotCompilable(
                f"{label} was changed on the class after compiling, but a compiled object has its own copy "
                f"of that field. Set it on the object, as in model.{name} = ..."
            )
        return self._globals.changed() or self._of_classes.changed()

    def refuse_change(self) -> None:
        """Machine code that is running cannot be replaced, so here a change is an error."""
        if label := self.changed():
            watch = self._globals if label in self._globals.labels else self._of_classes
            old_value = watch.values[watch.labels.index(label)]
            field = f"{label.rpartition('.')[2].lower()}: {annotation_for(old_value)}"
            raise NotCompilable(
                f"{label} was changed during a compiled run, but the compiled code holds its old value. "
                f"Keep a value that changes in a field of the model, declared in the class body:\n    {field}"
            )

    def refuse_hiding(self, kind: type, name: str) -> None:
        """An attribute is about to be set on an object. Compiled code would go on reading the class's."""
        member = class_attribute(kind, name) if (kind, name) in self._reads else None
        if isinstance(member, CLASS_MEMBERS) and not is_ours(kind):
            raise NotCompilable(set_on_object(kind, name, member))


def _reader(kind: type, name: str) -> functools.partial[object]:
    return functools.partial(getattr, kind, name, MISSING)
