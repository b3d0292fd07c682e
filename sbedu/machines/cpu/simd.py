"""The few vector operations that numba does not find by itself.

They are written in LLVM's portable vector form, which LLVM lowers to AVX-512, AVX2 or NEON.
Nothing here checks bounds: callers pad their arrays to whole tiles.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WORD = 64  # spins that one word of a bit row covers
TILE = 2 * WORD  # sums that stay in registers while rows are added to them

_I1, _I16, _I32, _I64 = (ir.IntType(bits) for bits in (1, 16, 32, 64))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _load(builder: Any, address: Any, kind: Any) -> Any:
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=1, typ=kind)


def _repeat(builder: Any, value: Any, lanes: int) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, lanes)(None), value, _I32(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, lanes)(None))


@intrinsic
def nonzero_lanes(_: Any, values: Any, first: Any) -> Any:
    """A word whose bit k says whether the int16 `values[first + k]` is non-zero."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = ir.VectorType(_I16, WORD)
        vector = _load(builder, _address(context, builder, values, *args), lanes)
        return builder.bitcast(builder.icmp_signed("!=", vector, lanes(None)), _I64)

    return types.uint64(values, types.intp), build


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], _I1(1))

    return types.intp(types.uint64), build


@intrinsic
def add_tile(_: Any, sums: Any, bits: Any, tile: Any, rows: Any, deltas: Any) -> Any:
    """Add each `deltas[k]` to those int32 sums of one tile that a bit row selects.

    The row begins at word `rows[k]` of `bits`. The total is formed in int16, where twice as
    many lanes fit a register, so the sizes of the deltas must add up to less than 2**15.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def at(argument: int, index: Any) -> Any:
            return _address(context, builder, signature.args[argument], args[argument], index)

        lanes = 32
        narrow, wide = ir.VectorType(_I16, lanes), ir.VectorType(_I32, lanes)
        totals = [cgutils.alloca_once_value(builder, narrow(None)) for _ in range(TILE // lanes)]
        first_word = builder.mul(args[2], _I64(TILE // WORD))
        count = context.make_array(rows)(context, builder, args[3]).nitems
        with cgutils.for_range(builder, count) as loop:
            delta = _repeat(builder, builder.load(at(4, loop.index)), lanes)
            words = at(1, builder.add(builder.load(at(3, loop.index)), first_word))
            masks = builder.bitcast(words, _I32.as_pointer())
            for part, total in enumerate(totals):
                mask = _load(builder, builder.gep(masks, [_I64(part)]), _I32)
                chosen = builder.bitcast(mask, ir.VectorType(_I1, lanes))
                gain = builder.select(chosen, delta, narrow(None))
                builder.store(builder.add(builder.load(total), gain), total)
        for part, total in enumerate(totals):
            target = at(0, builder.add(builder.mul(args[2], _I64(TILE)), _I64(part * lanes)))
            new = builder.add(_load(builder, target, wide), builder.sext(builder.load(total), wide))
            builder.store(new, builder.bitcast(target, wide.as_pointer()), align=1)

    return types.void(sums, bits, types.intp, rows, deltas), build
