"""The vector instructions of `move_below`, `count_above` and `summarize`.

A processor with neither AVX-512 nor AVX2 runs the same loops on one key at a time.
"""

from __future__ import annotations

from math import inf
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from ....intrinsics import SUMMED_AT_ONCE
from ...machine import GROW_LIST, host
from ...memory.native_list import ROOM
from ...shapes import FLOAT, NONE, WORD, ListOf
from ..lowering.emit import DOUBLE, INT64, Emitter
from ..lowering.lists import _kind, _length, _set_length, data
from .plans import call_c_function

INT32 = ir.IntType(32)
PREFETCH_BYTES = 768  # how far ahead `move_below` asks for the memory of its four lists


def vector_lanes() -> int:
    """How many 64-bit words this processor can pack with one instruction."""
    features = host()[2].split(",")
    return 8 if "+avx512f" in features else 4 if "+avx2" in features else 1


def emit_move_below(emit: Emitter, pivot: Any, lists: list[tuple[Any, ListOf]]) -> None:
    """`lists` holds the keys, the items, the lower keys and the lower items, each with its shape.

    Each turn of the loop compares a vector of keys with the pivot. It packs the lower keys at the start of
    one vector and the others at the start of another, and stores both vectors whole. What is stored past the
    packed keys is overwritten by the next turn.
    """
    builder, lanes = emit.builder, vector_lanes()
    count, lower_count = _length(emit, *lists[0]), _length(emit, *lists[2])
    for index, length in ((1, count), (3, lower_count)):
        differs = builder.icmp_signed("!=", _length(emit, *lists[index]), length)
        emit.fail_if(differs, ValueError, "move_below needs one item for each key")
    for index, (items, shape) in enumerate(lists):
        longest = count if index < 2 else builder.add(count, lower_count)
        _make_room(emit, items, shape, builder.add(longest, INT64(lanes)))

    words, floats = ir.VectorType(INT64, lanes), ir.VectorType(DOUBLE, lanes)
    starts = [data(emit, items) for items, _ in lists]
    regions = [f"item of {_kind(shape)}" for _, shape in lists]
    kept, moved = (cgutils.alloca_once_value(builder, length) for length in (INT64(0), lower_count))

    def address(which: int, index: Any) -> Any:
        return emit.at(starts[which], builder.mul(index, INT64(WORD)))

    with cgutils.for_range_slice(builder, INT64(0), count, INT64(lanes)) as (index, _):
        vectors = [emit.load_word(address(which, index), words, regions[which]) for which in (0, 1)]
        for vector in vectors:
            vector.align = WORD
        for which, position in enumerate([index, index, builder.load(moved), builder.load(moved)]):
            ahead = builder.gep(address(which, position), [INT64(PREFETCH_BYTES)])
            emit_prefetch(emit, ahead)
        is_inside = _first_lanes(builder, builder.sub(count, index), lanes)
        is_below = builder.fcmp_ordered(
            "<", builder.bitcast(vectors[0], floats), _repeated(builder, pivot, floats)
        )
        for first_list, end, chosen in ((0, kept, builder.not_(is_below)), (2, moved, is_below)):
            mask, position = builder.and_(chosen, is_inside), builder.load(end)
            for which, vector in enumerate(vectors, first_list):
                emit.store_word(address(which, position), _packed(emit, vector, mask), regions[which])
                builder.block.instructions[-1].align = WORD
            builder.store(builder.add(position, builder.ctpop(_as_number(builder, mask))), end)
    for index, (items, shape) in enumerate(lists):
        _set_length(emit, items, shape, builder.load(kept if index < 2 else moved))


def emit_count_above(emit: Emitter, keys: Any, key: Any) -> Any:
    """The number of keys that are greater than `key`. A masked load reads nothing past the list's end."""
    builder, lanes = emit.builder, vector_lanes()
    if lanes > 1:
        lanes *= 2  # With two vectors at a time, the number of steps is easier to predict.
    floats, shape = ir.VectorType(DOUBLE, lanes), ListOf(FLOAT)
    length, start, limit = _length(emit, keys, shape), data(emit, keys), _repeated(builder, key, floats)
    count = cgutils.alloca_once_value(builder, INT64(0))

    def count_from(index: Any) -> None:
        is_inside = _first_lanes(builder, builder.sub(length, index), lanes)
        vector = _masked_load(emit, builder.gep(start, [builder.mul(index, INT64(WORD))]), is_inside, limit)
        is_above = builder.fcmp_ordered(">", vector, limit)
        builder.store(builder.add(builder.load(count), builder.ctpop(_as_number(builder, is_above))), count)

    # The first two steps are outside the loop. A caller's own loop can then keep a short list in registers.
    count_from(INT64(0))
    with builder.if_then(builder.icmp_signed(">", length, INT64(lanes))):
        count_from(INT64(lanes))
        with cgutils.for_range_slice(builder, INT64(2 * lanes), length, INT64(lanes)) as (index, _):
            count_from(index)
    return builder.load(count)


def emit_prefetch(emit: Emitter, address: Any) -> Any:
    hints = INT32(0), INT32(3), INT32(1)  # for reading, keep it close, data
    call_c_function(emit, "llvm.prefetch.p0", ir.VoidType(), address, *hints)
    return emit.context.get_dummy_value()


def emit_summarize(emit: Emitter, values: Any, count: Any, origin: Any) -> list[Any]:
    """The four results of `summarize`. LLVM splits these wide vectors into those that the processor has."""
    builder, lanes = emit.builder, SUMMED_AT_ONCE
    is_too_many = builder.icmp_signed(">", count, _length(emit, values, ListOf(FLOAT)))
    emit.fail_if(is_too_many, IndexError, "list index out of range")
    floats = ir.VectorType(DOUBLE, lanes)
    origins, start = _repeated(builder, origin, floats), data(emit, values)
    slots = [cgutils.alloca_once_value(builder, floats([each] * lanes)) for each in (0.0, 0.0, inf, -inf)]

    with cgutils.for_range_slice(builder, INT64(0), count, INT64(lanes)) as (index, _):
        # Past the end, the sums get a distance of 0, and the extremes stay as they are.
        is_inside = _first_lanes(builder, builder.sub(count, index), lanes)
        vector = _masked_load(emit, emit.at(start, builder.mul(index, INT64(WORD))), is_inside, origins)
        distance = builder.fsub(vector, origins)
        for slot, term in zip(slots[:2], (distance, builder.fmul(distance, distance)), strict=True):
            builder.store(builder.fadd(builder.load(slot), term), slot)
        for slot, sign in zip(slots[2:], "<>", strict=True):
            best = builder.load(slot)
            candidate = builder.select(builder.fcmp_ordered(sign, vector, best), vector, best)
            builder.store(builder.select(is_inside, candidate, best), slot)
    results = []
    for slot, operation in zip(slots, ("fadd", "fadd", "fmin", "fmax"), strict=True):
        arguments = [DOUBLE(0.0), builder.load(slot)] if operation == "fadd" else [builder.load(slot)]
        results.append(
            call_c_function(emit, f"llvm.vector.reduce.{operation}.v{lanes}f64", DOUBLE, *arguments)
        )
        if operation != "fadd":
            results[-1].fastmath.add("nnan")  # no NaN wins a comparison, so none can be here
    return results


def _masked_load(emit: Emitter, address: Any, mask: Any, otherwise: Any) -> Any:
    """The floats at the address where the mask is set, and those of `otherwise` in the other lanes."""
    floats = otherwise.type
    arguments = [emit.builder.bitcast(address, floats.as_pointer()), INT32(WORD), mask, otherwise]
    vector = call_c_function(emit, f"llvm.masked.load.v{floats.count}f64.p0", floats, *arguments)
    emit.in_region(vector, f"item of {_kind(ListOf(FLOAT))}")
    return vector


def _make_room(emit: Emitter, items: Any, shape: ListOf, wanted: Any) -> None:
    """A list grows only when it is full, so it is made to look full until it has the room."""
    builder = emit.builder
    test, grow, done = (builder.append_basic_block() for _ in range(3))
    builder.branch(test)
    builder.position_at_end(test)
    room = emit.load_word(emit.at(items, WORD * ROOM), INT64, "list room")
    builder.cbranch(builder.icmp_signed("<", room, wanted), grow, done).set_weights([1, 999])
    builder.position_at_end(grow)
    length = _length(emit, items, shape)
    _set_length(emit, items, shape, room)
    emit.call_python(GROW_LIST, [shape], [items], NONE)
    _set_length(emit, items, shape, length)
    builder.branch(test)
    builder.position_at_end(done)


def _repeated(builder: Any, value: Any, kind: ir.VectorType) -> Any:
    vector = builder.insert_element(kind(None), value, INT32(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(INT32, kind.count)(None))


def _first_lanes(builder: Any, count: Any, lanes: int) -> Any:
    """A mask that selects the first `count` lanes of a vector."""
    words = ir.VectorType(INT64, lanes)
    return builder.icmp_signed("<", words(list(range(lanes))), _repeated(builder, count, words))


def _as_number(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), INT64)


def _packed(emit: Emitter, vector: Any, mask: Any) -> Any:
    """A vector that starts with the words that the mask selects, in their order."""
    builder = emit.builder
    if vector.type.count == 1:
        return vector
    if vector.type.count == 8:
        return call_c_function(emit, "llvm.x86.avx512.mask.compress.v8i64", vector.type, vector, vector, mask)
    # AVX2 cannot pack, but it can permute the halves of words. A table has the permutation for each mask.
    halves = ir.VectorType(INT32, 8)
    permutations = [
        halves(sorted(range(8), key=lambda half: not bits >> (half // 2) & 1)) for bits in range(16)
    ]
    table = builder.module.globals.get("packing") or cgutils.global_constant(
        builder, "packing", ir.ArrayType(halves, 16)(permutations)
    )
    permutation = builder.load(builder.gep(table, [INT64(0), _as_number(builder, mask)]))
    permuted = call_c_function(
        emit, "llvm.x86.avx2.permd", halves, builder.bitcast(vector, halves), permutation
    )
    return builder.bitcast(permuted, vector.type)
