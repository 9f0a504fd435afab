"""Takes one function from Python's bytecode to LLVM's instructions.

The steps are Numba's, with ours between them. Numba's own pipeline would also find out, four times over,
where each variable dies. We count no references, so we call the steps ourselves and leave that out.
"""

from __future__ import annotations

from collections.abc import Collection
from types import FunctionType
from typing import Any

from numba.core import callconv, compiler, funcdesc, ir_utils, ssa, typed_passes
from numba.core.registry import cpu_target
from numba.core.rewrites import static_binop, static_getitem, static_raise
from numba.core.targetconfig import ConfigStack

from ..program.names import outer_names
from ..rewriting import rewritten
from ..shapes import ObjectOf
from . import guards
from .constants import resolve_constants
from .inference.object_types import numba_type
from .lowering.units import Translation, Unit
from .operations.substitution import substitute_operations
from .refusals.by_bytecode import refuse_by_bytecode
from .refusals.by_type import refuse_types

# These notice the constants in `x ** 2`, `items[-1]` and `raise ValueError("...")`.
CONSTANT_OPERANDS = (
    static_binop.DetectStaticBinops,
    static_getitem.RewriteConstGetitems,
    static_getitem.RewriteConstSetitems,
    static_raise.RewriteConstRaises,
)


class Library:
    """Receives the instructions, in place of one of Numba's libraries. All functions share one module."""

    def __init__(self) -> None:
        self.module = cpu_target.target_context.create_module("program")
        self.helpers: dict[Any, None] = {}  # the libraries of Numba's own functions that are called

    def create_ir_module(self, name: str) -> Any:
        return self.module

    def add_linking_library(self, helper: Any) -> None:
        self.helpers[helper] = None


def translate_unit(
    translation: Translation, unit: Unit, library: Library, name: str, without_lines: Collection[int] = ()
) -> None:
    """Add the unit to the library under this name. The statements on `without_lines` are left out."""
    this = unit.parameters[0] if unit.parameters else None
    classes = translation.program.present(this.kind) if isinstance(this, ObjectOf) else []
    function = rewritten(unit.function, classes, without_lines)
    refuse_by_bytecode(unit.function, function)
    translation.current = unit
    flags, context = compiler.Flags(), cpu_target.target_context
    flags.nrt = False
    flags.error_model = "python" if unit.checked else "numpy"  # whether Numba's division checks for zero
    context = context.subtarget(error_model=callconv.create_error_model(flags.error_model, context))
    with ConfigStack().enter(flags):
        code = _untyped(_readable_by_numba(function))
        parameters = tuple(numba_type(shape) for shape in unit.parameters)
        kinds, result, calls, _ = typed_passes.type_inference_stage(
            context.typing_context, context, code, parameters, numba_type(unit.result), {}
        )
        refuse_types(code, kinds)
        code = _with_definitions(typed_passes.PreLowerStripPhis()._strip_phi_nodes(code))
        description = funcdesc.PythonFunctionDescriptor.from_specialized_function(
            code, kinds, result, calls, lambda *_, **__: name, inline=False, noalias=False, abi_tags=()
        )
        with context.push_code_library(library):
            guards.Lowering(context, library, description, code).lower_normal_function(description)


def _untyped(function: FunctionType) -> Any:
    """The function in Numba's own form, ready for type inference."""
    code = guards.read_bytecode(function)
    resolve_constants(code)
    _with_definitions(code)
    for kind in CONSTANT_OPERANDS:
        rewrite = kind()
        for label in code.blocks:
            while rewrite.match(code, code.blocks[label], None, None):
                code.blocks[label] = rewrite.apply()
    guards.guard_unassigned(code)
    code = ssa.reconstruct_ssa(_with_definitions(code))  # After this, each variable is assigned only once.
    substitute_operations(code)
    return _with_definitions(code)


def _with_definitions(code: Any) -> Any:
    """Numba keeps a table of the values that each variable is given. It must be made anew after a change."""
    code._definitions = ir_utils.build_definitions(code.blocks)
    return code


def _readable_by_numba(function: FunctionType) -> FunctionType:
    """A copy in this module, because Numba looks the module up by name, and a plug-in's may not be known."""
    names = {**outer_names(function), "__name__": __name__}
    return FunctionType(function.__code__, names, function.__name__, None, function.__closure__)
