"""Sixteen small integers at a time, for compiled code: a SIMD type that Numba lacks.

The loops over a cost table are too short for the compiler to vectorise by itself. These
operations are LLVM's own, which it turns into whatever instructions the processor has.

They are written against Numba's internals, which tests/analytics/test_numba.py lists.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NewType, cast

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from coshare.analytics.runtime.compiled import step

LANE_BITS = 4
LANES = 1 << LANE_BITS

Costs = NDArray[np.int16]
Lanes = NewType("Lanes", object)

_VECTOR = ir.VectorType(ir.IntType(16), LANES)
_WORD = ir.IntType(64)
_MULTIPLIERS = 0x5851F42D4C957F2D, 0x14057B7EF767814F, 0x2545F4914F6CDD1D, 0x61C8864680B583EB


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(partial(models.PrimitiveModel, be_type=_VECTOR))

_TABLE = types.int16[::1]


def _operation(signature: Any, emit: Callable[..., Any]) -> Any:
    """A function for compiled code, whose instructions `emit(builder, *arguments)` writes."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if kind == _TABLE else value
            for kind, value in zip(signature.args, arguments, strict=True)
        ]
        return emit(builder, *values)

    typings = (
        lambda _, first: (signature, generate),
        lambda _, first, second: (signature, generate),
        lambda _, first, second, third: (signature, generate),
    )
    return intrinsic(typings[len(signature.args) - 1])


def _address(builder: Any, table: Any, entry: Any) -> Any:
    return builder.bitcast(builder.gep(table, [entry]), _VECTOR.as_pointer())


def _load(builder: Any, table: Any, entry: Any) -> Any:
    return builder.load(_address(builder, table, entry), align=2)


def _store(builder: Any, table: Any, entry: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(builder, table, entry), align=2)
    return lanes


def _pick(builder: Any, lanes: Any, places: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), LANES), places)
    return builder.shuffle_vector(lanes, lanes, mask)


def _repeat(builder: Any, number: Any) -> Any:
    first = builder.trunc(number, _VECTOR.element)
    return _pick(builder, builder.insert_element(_VECTOR(None), first, _WORD(0)), [0] * LANES)


def _least(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.icmp_signed("<", one, other), one, other)


def _differ(builder: Any, one: Any, other: Any) -> Any:
    bits = builder.bitcast(builder.icmp_signed("!=", one, other), ir.IntType(LANES))
    return builder.icmp_signed("!=", bits, bits.type(0))


def _digest(builder: Any, lanes: Any) -> Any:
    words, code = builder.bitcast(lanes, ir.VectorType(_WORD, len(_MULTIPLIERS))), _WORD(0)
    for place, multiplier in enumerate(_MULTIPLIERS):
        word = builder.extract_element(words, _WORD(place))
        code = builder.add(code, builder.mul(word, _WORD(multiplier)))
    return builder.mul(builder.xor(code, builder.lshr(code, _WORD(32))), _WORD(_MULTIPLIERS[0]))


def _lanewise(emit: Callable[..., Any]) -> Callable[[Lanes, Lanes], Lanes]:
    return cast(Callable[[Lanes, Lanes], Lanes], _operation(_LANES(_LANES, _LANES), emit))


def _setting(bit: int) -> Callable[[Lanes], Lanes]:
    """An operation that gives each lane the value of the lane whose number also has `bit` set."""
    places = [lane | 1 << bit for lane in range(LANES)]
    pick = _operation(_LANES(_LANES), lambda builder, lanes: _pick(builder, lanes, places))
    return cast(Callable[[Lanes], Lanes], pick)


load: Callable[[Costs, int], Lanes] = _operation(_LANES(_TABLE, types.int64), _load)
"""Sixteen entries of a table, from a given one on. No bounds are checked, here or in `store`."""
store: Callable[[Costs, int, Lanes], Lanes] = _operation(
    _LANES(_TABLE, types.int64, _LANES), _store
)
repeat: Callable[[int], Lanes] = _operation(_LANES(types.int64), _repeat)
differ: Callable[[Lanes, Lanes], bool] = _operation(types.boolean(_LANES, _LANES), _differ)
digest: Callable[[Lanes], int] = _operation(types.int64(_LANES), _digest)
"""A hash of the lanes, whose upper half is well mixed."""
plus, times, least = map(_lanewise, (ir.IRBuilder.add, ir.IRBuilder.mul, _least))

_WITH_0, _WITH_1, _WITH_2, _WITH_3 = map(_setting, range(LANE_BITS))


@step
def capped(lanes: Lanes, costs: Costs) -> Lanes:
    """Cap each lane at the one whose number also has bit k set, plus `costs[k]`, for every k."""
    lanes = least(lanes, plus(_WITH_0(lanes), repeat(costs[0])))
    lanes = least(lanes, plus(_WITH_1(lanes), repeat(costs[1])))
    lanes = least(lanes, plus(_WITH_2(lanes), repeat(costs[2])))
    return least(lanes, plus(_WITH_3(lanes), repeat(costs[3])))
