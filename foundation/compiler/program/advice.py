"""The rewrites that mend the usual obstacles, in the words that a user reads."""

from __future__ import annotations

import inspect
import re
import typing
from collections import deque
from collections.abc import Sequence
from contextvars import ContextVar
from enum import Enum
from types import FunctionType
from typing import Any

from ...compilable import Compilable
from ..shapes import ALLOWED, ROUTINE, SUBJECT, ListOf, ObjectOf, Shape, annotations_of, layout
from .names import MISSING, TABLES, class_attribute, is_library, is_ours, members

IN_PYTHON = "Do that in a method marked @interpreted, which compiled code can call."
SUBJECTS = (
    "In compiled code, an event's subject is a number, a member of an Enum, or an object whose class derives "
    "from Compilable. To pass several values, keep them in the fields of such an object."
)
STREAMS = """\
compiled code cannot use {name}. It draws random numbers from a stream, so that a seed repeats a run:
    gaps: Stream                                                # in the class body
    self.gaps = self.stream("gaps", distribution("{example}"))  # in initialize
    self.gaps.draw()                                            # here"""
DISTRIBUTIONS = {
    "expovariate": "exp(rate=0.5)",
    "exponential": "exp(mean=2)",
    "choice": "discrete(1: .5, 2: .5)",
}
DISTRIBUTIONS |= {"randint": DISTRIBUTIONS["choice"], "randrange": DISTRIBUTIONS["choice"]}

# An object of each class of the model being compiled. Advice takes an undeclared attribute's type from it.
examples: ContextVar[dict[type, Any]] = ContextVar("examples")

SORTING = "To find the first in some order, use min(items, key=...). A RankedSet keeps objects in order."
NO_NUMBER = "In a list, only an object or an Enum may be None. Let -1 or math.inf stand for no number."
TEXT = "For one of a few names use an Enum, and keep other text for methods marked @interpreted."
RECORDS = "Keep the parts in the fields of a class that derives from Compilable, or in one list each."
IN_PLACE_OF = {
    str: TEXT,
    tuple: RECORDS,
    dict: "Use a list, indexed by a number, or a list of objects.",
    set: "Use a list, or a list of bool with one item for each possible member.",
}


def aligned(text: str) -> str:
    """The same text, with the comments of its indented lines in one column."""
    rows = [re.fullmatch(r"(    .*?) +(# .*)", line) or line for line in text.splitlines()]
    width = max((len(row[1]) for row in rows if not isinstance(row, str)), default=0)
    return "\n".join(row if isinstance(row, str) else f"{row[1]:{width}}  {row[2]}" for row in rows)


def use_a_stream(name: str) -> str:
    example = DISTRIBUTIONS.get(name.rpartition(".")[2], "uniform(0, 1)")
    return aligned(STREAMS.format(name=name, example=example))


def use_a_pool(kind: type) -> str:
    name = kind.__name__
    one = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()
    is_model = any(hasattr(each, "initialize") for each in examples.get({}))
    lines = [
        f"compiled code cannot make a new {name}. Take one from a Pool, and set its fields:",
        f"    {one}_pool: Pool[{name}]  # in the class body",
        f"    self.{one}_pool = Pool({name})  # in {'initialize' if is_model else '__init__'}",
        f"    {one} = self.{one}_pool.take()  # here",
        *(f"    {one}.{field} = ..." for field in list(annotations_of(kind))[:4]),
        f"    self.{one}_pool.give_back({one})  # once nothing refers to it any more",
    ]
    if not issubclass(kind, Compilable):
        lines.append(
            f"Its class must derive from Compilable, and declare its fields: class {name}(Compilable)."
        )
    try:
        inspect.signature(kind).bind()
    except (TypeError, ValueError):
        first = next(iter(inspect.signature(kind).parameters), "time")
        declared = (annotations_of(kind) | annotations_of(kind.__init__)).get(first)  # type: ignore[misc]
        example = _with_default(first, declared)
        lines.append(f"A Pool calls {name}() with no arguments, so give each a default, such as {example}.")
    return aligned("\n".join(lines))


def _with_default(name: str, declared: Any) -> str:
    """A parameter with a default that suits its type. `declared` is None if it has no annotation."""
    kind = next(iter(typing.get_args(declared)), declared)  # X, if it is declared as X | None
    if declared in (int, float, bool):
        return f"{name}: {declared.__name__} = {declared()}"
    if isinstance(kind, type) and issubclass(kind, Compilable) and typing.get_origin(declared) is not list:
        return f"{name}: {kind.__name__} | None = None"
    return "0 for a number or None for an object"


def unmarked_routine(name: str) -> str:
    return f"{name} is scheduled, so it must be marked @event_routine. Write that on the line above its def."


def set_on_object(kind: type, name: str, member: Any) -> str:
    """Why an object may not hide this attribute of its class."""
    if isinstance(member, FunctionType):
        advice = "Override the method in a subclass."
    else:
        advice = f"Declare it as a field, with its type:\n    {_declaration(name, member)}"
    return f"{kind.__name__}.{name} is set on the object, but compiled code reads it from the class. {advice}"


def does_not_fit(place: str, declared: Shape, given: str) -> str:
    """Why a value cannot be stored. `given` names its type."""
    if declared == SUBJECT:
        return f"a {given} cannot be passed as a subject. {SUBJECTS}"
    if declared == ROUTINE and given == "None":
        return "this calls the event routine at once. To schedule it, leave out the brackets: self.arrival."
    if declared == ROUTINE:
        return f"a {given} cannot be scheduled. Schedule a method marked @event_routine, as in self.arrival."
    fix = {
        ("int", "float"): "Declare it as float, or convert the value with int(...) or round(...).",
        ("bool", "int"): "Declare it as int, or convert the value with bool(...).",
    }.get((str(declared), given), f"Declare it as {given}, or give it a value of type {declared}.")
    if given == "None":
        fix = (
            "Empty it with clear()." if isinstance(declared, ListOf) else f"Declare it as {declared} | None."
        )
        fix = NO_NUMBER if place.startswith("an item") else fix
        fix += " If the value comes from a method, annotate that method's result."
    elif "." in given:
        fix = "To call a method, add brackets."
    elif given == "tuple" or given.startswith("table"):
        fix = RECORDS
        if isinstance(declared, ListOf):
            fix = f"A constant table is not a list. Put it in a field of type {declared}, and use that."
    elif given == "str":
        fix = TEXT
    return f"{place} is declared as {declared} but is given a value of type {given}. {fix}"


def unusable_table(name: str, value: Any, problem: str) -> str:
    held = annotation_for(value) if isinstance(value, list | tuple | deque) else "list[float]"
    field = name.rpartition(".")[2].partition("[")[0].lower()
    if "str" in held or (isinstance(value, dict) and any(isinstance(each, str) for each in value)):
        fix = f"Keep each number in a field of the model. {TEXT}"
    else:
        fix = f"Keep it in a field of the model:\n    {field if field.isidentifier() else 'table'}: {held}"
    return f"compiled code cannot use {name}, because {problem}. {fix}"


def no_such_method(kind: type, name: str, known: Sequence[str]) -> str:
    fix = {
        "sort": SORTING,
        "popleft": "Declare it as a deque.",
        "extend": "Append the items in a for loop.",
        "rotate": "Write items.append(items.popleft()).",
    }.get(name, IN_PYTHON)
    return f"a compiled {kind.__name__} has no '{name}', only {', '.join(known)}. {fix}"


def not_a_field(kind: type, name: str) -> str:
    """Why compiled code cannot use or set this attribute."""
    title, member = f"{kind.__name__}.{name}", class_attribute(kind, name)
    annotation = next((each[name] for each in map(annotations_of, kind.__mro__) if name in each), MISSING)
    if isinstance(member, staticmethod | classmethod):
        return f"compiled code cannot call the {type(member).__name__} {title} here. Make it a plain method."
    if isinstance(member, property):
        return f"compiled code cannot assign to the property {title}. Write a method that sets the value."
    if annotation is not MISSING and typing.get_origin(annotation) is not typing.ClassVar:
        return f"{title} has a type that only Python can hold. {in_place_of(annotation)}"
    objects = [vars(each) for of_class, each in examples.get().items() if issubclass(of_class, kind)]
    value = next((each[name] for each in objects if name in each), member)
    if value is member and isinstance(member, (tuple, Enum, *TABLES)):
        return (
            f"compiled code can read {title} only through self, and only if no subclass changes it. "
            f"Write {title}, or declare it as a field:\n    {name}: {annotation_for(member)}"
        )
    if value is MISSING:
        heirs: list[type] = kind.__subclasses__()
        if any(name in layout(ObjectOf(each)) or name in vars(each) for each in heirs):
            return f"{title} is not declared, except in a subclass. Declare it in {kind.__name__} too."
        if is_ours(kind):
            return f"a {kind.__name__} has no '{name}'. It has {', '.join(_public_names(kind))}."
        return f"{title} is not declared in the class body. Declare it with its type, and give it a value."
    if not isinstance(value, Compilable | int | float | list | deque | Enum | None):
        return (
            f"{title} holds a {type(value).__name__}, which only Python can hold. {in_place_of(type(value))}"
        )
    declaration = _declaration(name, value) if value is member else f"{name}: {annotation_for(value)}"
    if "[float]" in declaration:  # This is only a guess if the container is still empty.
        declaration += "  # if its items are not floats, write their type instead"
    return f"{title} is not declared in the class body. Declare it there, with its type:\n    {declaration}"


def _public_names(kind: type) -> list[str]:
    names = [*layout(ObjectOf(kind)), *(name for name in members(kind) if name not in members(Compilable))]
    return [name for name in dict.fromkeys(names) if not name.startswith("_") and name != "is_permanent"]


def in_place_of(annotation: Any) -> str:
    """What to declare in place of a type that compiled code cannot hold."""
    origin, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if isinstance(annotation, str):
        return f"The annotation {annotation!r} names something that is not defined at the top of the file."
    if origin in (list, deque) and not arguments:
        return f"Say what it holds, as in {origin.__name__}[float]."
    if origin in (list, deque) and type(None) in typing.get_args(arguments[0]):
        return NO_NUMBER
    if origin in IN_PLACE_OF:
        return IN_PLACE_OF[origin]
    unknown = [each for each in arguments if each not in (int, float, bool, type(None))]
    if unknown and isinstance(origin, type) and typing.get_origin(unknown[0]) is not typing.Literal:
        return in_place_of(unknown[0]) if len(unknown) == 1 else f"A compiled field is {ALLOWED}."
    if origin.__class__ is type and origin.__module__.partition(".")[0] == "numpy":
        return "Use a list[float], or a stream for random numbers." if origin in TABLES else "Use a Stream."
    if getattr(origin, "__name__", "") == "Random":
        return "Use a Stream, which self.stream(name, distribution) makes."
    if type(origin) is type and not is_library(origin) and not issubclass(origin, Compilable):
        return (
            f"Derive its class from Compilable, and declare its fields: class {origin.__name__}(Compilable)."
        )
    return f"A compiled field is {ALLOWED}."


def annotation_for(value: Any) -> str:
    """How a field that holds this value would be declared. What an empty container holds is a guess."""
    if isinstance(value, list | tuple | deque):
        items = {annotation_for(each) for each in value}
        item = "float" if not items or items == {"int", "float"} else min(items)
        return f"{'deque' if isinstance(value, deque) else 'list'}[{item}]"
    if value is None:
        return "... | None"
    if getattr(type(value), "__parameters__", ()):
        return f"{type(value).__name__}[{annotation_for(getattr(value, 'specimen', 0.0))}]"
    return "float" if isinstance(value, float) else type(value).__name__


def _declaration(name: str, value: Any) -> str:
    return (
        f"{name}: {annotation_for(value)} = {value!r:.40}"
        if isinstance(value, int | float)
        else f"{name}: {annotation_for(value)}"
    )
