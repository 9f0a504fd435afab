"""Runs Numba over each reachable method, then links and optimises the whole program at once.

Numba's own dispatcher would optimise every method again inside each of its callers, which for a
simulator's deep, narrow call graph takes several times as long.
"""

from __future__ import annotations

import contextlib
import ctypes
import sys
import warnings
from collections.abc import Collection, Iterator
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import cgutils, codegen, compiler, errors, typed_passes, types, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from ... import progress
from ...compilable import NotCompilable
from .. import shapes
from ..machine import PYTHON_SYMBOLS, READS_SYMBOL, target_machine
from ..program import Program
from ..program.advice import IN_PYTHON, examples
from ..program.names import outer_names
from ..program.obstacles import Obstacle, refusal
from ..rewriting import rewritten
from ..shapes import ObjectOf
from . import guards
from .constants import ResolveConstants
from .inference.enums import MemberType
from .inference.number_types import is_scalar, joined
from .inference.object_types import ObjectType, Refusal, declared, numba_type
from .lowering import objects, special_methods  # noqa: F401 (importing registers them with Numba)
from .lowering.emit import POINTER, Emitter
from .lowering.units import Translation, Unit, symbol, under_way
from .operations import helper_calls  # noqa: F401 (importing registers them)
from .operations.substitution import RefuseNumbasOwn, SubstituteOperations
from .refusals.by_bytecode import refuse_by_bytecode
from .refusals.by_type import RefuseTypes
from .refusals.search import Obstacles
from .refusals.wording import in_plain_words
from .shortcuts import QuickPassManager, only_basics_of_numba, replaced, taking_shortcuts

INLINING_THRESHOLD = 3000  # LLVM's default of 250 leaves calls in the event routines
PASSES = (
    *(guards.ReadByteCode, untyped_passes.FixupArgs, untyped_passes.IRProcessing),
    *(ResolveConstants, untyped_passes.GenericRewrites, guards.GuardUnassigned),
    *(untyped_passes.ReconstructSSA, SubstituteOperations, typed_passes.NopythonTypeInference),
    *(RefuseTypes, RefuseNumbasOwn, typed_passes.PreLowerStripPhis),
    guards.GuardedLowering,  # We count no references, so no pass is needed to say where a variable dies.
)


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = QuickPassManager("sojourn")
        for each in PASSES:
            pipeline.add_pass(each, each.__name__)
        pipeline.finalize()
        return [pipeline]


class _Unoptimised(codegen.JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        marks = vars(under_way[-1].unit.function)
        attribute = f'"function-inline-threshold"="{INLINING_THRESHOLD}"'
        if "is_cold" in marks or "is_hot" in marks:
            attribute = "noinline" if "is_cold" in marks else "alwaysinline"
        for function in module.functions:
            if not function.is_declaration:
                set.add(function.attributes, attribute)  # past llvmlite's list of the attributes it knows
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


def translate(program: Program) -> tuple[bytes, bool]:
    """Object code, and whether it calls helpers that only Numba can supply."""
    if not program.reach.users_classes:
        with contextlib.suppress(NotCompilable), global_compiler_lock, only_basics_of_numba():
            return _translate(program)
    return _translate(program)


def _translate(program: Program) -> tuple[bytes, bool]:
    translation = Translation(program)
    with global_compiler_lock, _translating(translation):
        module = _entry_points(program)
        helpers: dict[Any, None] = {}
        obstacles = Obstacles(
            translation, lambda unit, lines: _translate_unit(translation, unit, "trial", lines)
        )
        for index, unit in enumerate(translation.units):  # each may add the units that it calls
            progress.report("Compiling to machine code (once; it is cached)")
            try:
                library = _translate_unit(translation, unit, symbol(unit, index))
            except Exception as error:  # Numba reports what it cannot do through many kinds of error
                obstacles.add(error, unit)
                continue
            module.link_in(library._final_module)
            helpers |= dict.fromkeys(library._linking_libraries)
        obstacles.raise_if_any()
        module.link_in(_attributes_read(translation))
        for helper in helpers:
            module.link_in(helper._get_module_for_linking(), preserve=True)
        for index, unit in enumerate(translation.units):
            if translation.calls[unit] == 1 and "is_cold" not in vars(unit.function):
                module.get_function(symbol(unit, index)).add_function_attribute("alwaysinline")
        return _optimise(module)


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
            taking_shortcuts(translation),
            replaced(typing_context, "unify_pairs", unify_pairs),
        ):
            cpu_target.target_context.refresh()
            warnings.simplefilter("ignore", errors.NumbaWarning)
            yield
    finally:
        examples.reset(token)
        under_way.pop()


def _entry_points(program: Program) -> Any:
    """For each, a C function that takes its arguments from a buffer of words. Memory.enter calls it."""
    context = cpu_target.target_context
    module = context.create_module("entry points")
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
    return llvm.parse_assembly(str(module))


def _attributes_read(translation: Translation) -> Any:
    """A module with the text that `MachineCode.attributes_read` reads. So that is cached with the code."""
    module = cpu_target.target_context.create_module("attributes read")
    text = cgutils.make_bytearray(" ".join(sorted(translation.reads)).encode() + b"\0")
    ir.GlobalVariable(module, text.type, READS_SYMBOL).initializer = text
    return llvm.parse_assembly(str(module))


def _translate_unit(
    translation: Translation, unit: Unit, name: str, without_lines: Collection[int] = ()
) -> Any:
    this = unit.parameters[0] if unit.parameters else None
    classes = translation.program.present(this.kind) if isinstance(this, ObjectOf) else []
    function = rewritten(unit.function, classes, without_lines)
    refuse_by_bytecode(unit.function, function)
    context = cpu_target.target_context
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.error_model = "python" if unit.checked else "numpy"  # whether Numba's division checks for zero
    library = _Unoptimised(context.codegen(), name)
    parameters = tuple(numba_type(shape) for shape in unit.parameters)
    translation.current = unit
    result_type = numba_type(unit.result)
    pipeline = _Pipeline(context.typing_context, context, library, parameters, result_type, flags, {})
    result = pipeline.compile_extra(_readable_by_numba(function))
    library._final_module.get_function(result.fndesc.llvm_func_name).name = name
    return library


def _readable_by_numba(function: FunctionType) -> FunctionType:
    """A copy in this module, because Numba looks the module up by name, and a plug-in's may not be known."""
    names = {**outer_names(function), "__name__": __name__}
    return FunctionType(function.__code__, names, function.__name__, None, function.__closure__)


def _optimise(module: Any) -> tuple[bytes, bool]:
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and not each.name.startswith(("sojourn_entry_", "llvm.")):
            each.linkage = "internal"
    machine = target_machine()
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_unrolling, options.slp_vectorization = True, False
    # A method with one caller is inlined first. Otherwise it would be optimised again inside each caller up
    # to the main loop, which takes twice as long.
    inlining = llvm.create_new_module_pass_manager()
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
