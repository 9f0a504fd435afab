"""Runs Numba over each reachable method, then optimises the whole program at once.

Numba's own dispatcher would optimise every method again inside each of its callers, which for a
simulator's deep, narrow call graph takes several times as long.
"""

from __future__ import annotations

import contextlib
import ctypes
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import cgutils, errors, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from ... import progress
from ...compilable import NotCompilable
from .. import shapes
from ..machine import PYTHON_SYMBOLS, READS_SYMBOL, target_machine
from ..program import Program
from ..program.advice import IN_PYTHON, examples
from ..program.obstacles import Obstacle, refusal
from ..shapes import ObjectOf
from .inference.enums import MemberType
from .inference.number_types import is_scalar, joined
from .inference.object_types import ObjectType, Refusal, declared
from .lowering import objects, special_methods  # noqa: F401 (importing registers them with Numba)
from .lowering.emit import POINTER, Emitter
from .lowering.units import Translation, Unit, symbol, under_way
from .operations import helper_calls  # noqa: F401 (importing registers them)
from .pipeline import Library, translate_unit
from .refusals.search import Obstacles
from .refusals.wording import in_plain_words
from .shortcuts import only_basics_of_numba, remembering_types, replaced

INLINING_THRESHOLD = 3000  # LLVM's default of 250 leaves calls in the event routines


def translate(program: Program) -> tuple[bytes, bool]:
    """Object code, and whether it calls helpers that only Numba can supply."""
    if not program.reach.users_classes:
        with contextlib.suppress(NotCompilable), global_compiler_lock, only_basics_of_numba():
            return _translate(program)
    return _translate(program)


def _translate(program: Program) -> tuple[bytes, bool]:
    translation = Translation(program)
    with global_compiler_lock, _translating(translation):
        library = Library()
        _add_entry_points(program, library.module)
        obstacles = Obstacles(
            translation, lambda unit, lines: translate_unit(translation, unit, Library(), "trial", lines)
        )
        for index, unit in enumerate(translation.units):  # each may add the units that it calls
            progress.report("Compiling to machine code (once; it is cached)")
            try:
                translate_unit(translation, unit, library, symbol(unit, index))
            except Exception as error:  # Numba reports what it cannot do through many kinds of error
                obstacles.add(error, unit)
        obstacles.raise_if_any()
        for index, unit in enumerate(translation.units):
            attributes = library.module.get_global(symbol(unit, index)).attributes
            set.add(attributes, _inlining(translation, unit))  # past llvmlite's list of those that it knows
        # `MachineCode.attributes_read` reads this text. So it is cached with the code.
        reads = cgutils.make_bytearray(" ".join(sorted(translation.reads)).encode() + b"\0")
        ir.GlobalVariable(library.module, reads.type, READS_SYMBOL).initializer = reads
        module = llvm.parse_assembly(str(library.module))
        module.verify()
        for helper in library.helpers:
            module.link_in(helper._get_module_for_linking(), preserve=True)
        return _optimise(module)


def _inlining(translation: Translation, unit: Unit) -> str:
    """The attribute that tells LLVM whether to copy this function into its callers."""
    if "is_cold" in vars(unit.function):
        return "noinline"
    if "is_hot" in vars(unit.function) or translation.calls[unit] == 1:
        return "alwaysinline"
    return f'"function-inline-threshold"="{INLINING_THRESHOLD}"'


@contextlib.contextmanager
def _translating(translation: Translation) -> Iterator[None]:
    typing_context = cpu_target.typing_context
    unify = typing_context.unify_pairs

    def unify_pairs(first: Any, second: Any) -> Any:
        if first != second and is_scalar(first) and is_scalar(second):
            return joined(first, second)
        # Our pointers can be null, so None and an object make an object, and not one of Numba's optionals.
        can_be_none = isinstance(second, ObjectType | MemberType)
        return second if first == types.none and can_be_none else unify(first, second)

    under_way.append(translation)
    token = examples.set(translation.program.examples)
    try:
        with (
            warnings.catch_warnings(),
            remembering_types(translation),
            replaced(typing_context, "unify_pairs", unify_pairs),
        ):
            cpu_target.target_context.refresh()
            warnings.simplefilter("ignore", errors.NumbaWarning)
            yield
    finally:
        examples.reset(token)
        under_way.pop()
        declared.cache_clear()


def _add_entry_points(program: Program, module: Any) -> None:
    """For each, a C function that takes its arguments from a buffer of words. CompiledModel calls it."""
    context = cpu_target.target_context
    for index, (function, kind) in enumerate(program.entry_points):
        owner = ObjectOf(kind)
        try:
            signature = declared(function, owner)
        except Refusal as error:
            raise refusal([Obstacle.in_function(in_plain_words(error), function)]) from None
        entry_type = context.call_conv.get_function_type(types.none, [])
        entry = ir.Function(module, entry_type, f"sojourn_entry_{index}")
        emit = Emitter(context, ir.IRBuilder(entry.append_basic_block()))
        buffer = emit.builder.bitcast(entry.args[0], POINTER)
        parameters, values, offset = (owner, *signature.parameters.values()), [], 0
        for shape in parameters:
            values.append(emit.load(emit.at(buffer, offset), shape, "call"))
            offset += shapes.WORD * shapes.words_in(shape)
        result = emit.call_unit(
            Unit(function, parameters, signature.result, program.is_checked(function, kind)), values
        )
        emit.store(buffer, result, signature.result, "call")
        emit.builder.ret(entry_type.return_type(0))


def _optimise(module: Any) -> tuple[bytes, bool]:
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and not each.name.startswith(("sojourn_entry_", "llvm.")):
            each.linkage = "internal"
    machine = target_machine()
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_unrolling, options.slp_vectorization = True, False
    # A method with one caller is inlined first. Otherwise it would be optimised again inside each caller up
    # to the main loop, which takes twice as long. The llvmlite of Numba 0.61 does not offer these passes.
    inlining = llvm.create_new_module_pass_manager()
    if hasattr(inlining, "add_always_inliner_pass"):
        inlining.add_always_inliner_pass()
        inlining.add_global_dead_code_eliminate_pass()
        inlining.run(module, llvm.create_pass_builder(machine, options))
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    outside = {each.name for each in (*module.functions, *module.global_variables) if each.is_declaration}
    helpers = {name for name in outside - PYTHON_SYMBOLS if not name.startswith("llvm.")}
    if any(name.startswith("NRT_") for name in helpers):
        raise NotCompilable(f"A compiled method allocates memory. {IN_PYTHON}")
    for name in helpers:
        if not llvm.address_of_symbol(name):
            raise NotCompilable(f"A compiled method needs '{name}', which is not in this process.")
    # The C library's mathematics is already in the process, but on Windows it is found only through Numba.
    needs_numba = sys.platform == "win32" or not all(hasattr(ctypes.CDLL(None), name) for name in helpers)
    return machine.emit_object(module), needs_numba
