"""Eight doubles at a time.

Rows here are a few dozen entries long, too short for LLVM's loop vectoriser to pay off, so the kernels
say what to vectorise. Interpreted, a value is a NumPy array of length 8. Compiled, it is an LLVM vector,
which becomes whatever registers the processor has. Values support ``abs``, and ``+ - * /`` with
each other or with a number on the right.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes = np.ndarray
_ONES = np.ones(WIDTH)


def load(row: np.ndarray, start: int) -> Lanes:
    return row[start : start + WIDTH].copy()


def store(row: np.ndarray, start: int, value: Lanes) -> None:
    row[start : start + WIDTH] = value


def splat(value: float) -> Lanes:
    return _ONES * value


def larger(a: Lanes, b: Lanes) -> Lanes:
    return np.maximum(a, b)


def smaller(a: Lanes, b: Lanes) -> Lanes:
    return np.minimum(a, b)


def root(a: Lanes) -> Lanes:
    return np.sqrt(a)


def total(a: Lanes) -> float:
    return a.sum()


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ROW = types.Array(types.float64, 1, "C")
_INDEX = ir.IntType(32)
_FUSE = ("contract",)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _compile_as(function: Callable[..., Any], signature: Any, emit: Callable[..., Any]) -> None:
    """Make compiled calls of ``function`` with these types emit ``emit(context, builder, *values)``."""

    def typer(first: Any, second: Any = None, third: Any = None) -> Any:
        given = tuple(types.unliteral(kind) for kind in (first, second, third) if kind is not None)
        return signature if given == signature.args else None

    type_callable(function)(lambda _: typer)
    lower_builtin(function, *signature.args)(
        lambda context, builder, _, values: emit(context, builder, *values)
    )


def _address(context: Any, builder: Any, row: Any, start: Any) -> Any:
    data = context.make_array(_ROW)(context, builder, row).data
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


def _emit_load(context: Any, builder: Any, row: Any, start: Any) -> Any:
    return builder.load(_address(context, builder, row, start), align=8, typ=_VECTOR)


def _emit_store(context: Any, builder: Any, row: Any, start: Any, value: Any) -> Any:
    builder.store(value, _address(context, builder, row, start), align=8)
    return context.get_dummy_value()


def _emit_splat(context: Any, builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def _emit_pick(comparison: str) -> Callable[..., Any]:
    return lambda _, builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _emit_arithmetic(name: str) -> Callable[..., Any]:
    return lambda context, builder, a, b: getattr(builder, name)(
        a, _emit_splat(context, builder, b), flags=_FUSE
    )


def _emit_intrinsic(name: str) -> Callable[..., Any]:
    kind, full_name = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.{name}.v{WIDTH}f64"
    return lambda _, builder, a: builder.call(
        cgutils.get_or_insert_function(builder.module, kind, full_name), [a]
    )


def _emit_total(context: Any, builder: Any, a: Any) -> Any:
    for distance in (4, 2, 1):
        partners = ir.VectorType(_INDEX, WIDTH)([lane ^ distance for lane in range(WIDTH)])
        a = builder.fadd(a, builder.shuffle_vector(a, a, partners))
    return builder.extract_element(a, _INDEX(0))


_compile_as(load, _LANES(_ROW, types.intp), _emit_load)
_compile_as(store, types.none(_ROW, types.intp, _LANES), _emit_store)
_compile_as(splat, _LANES(types.float64), _emit_splat)
_compile_as(larger, _LANES(_LANES, _LANES), _emit_pick(">"))
_compile_as(smaller, _LANES(_LANES, _LANES), _emit_pick("<"))
_compile_as(abs, _LANES(_LANES), _emit_intrinsic("fabs"))
_compile_as(root, _LANES(_LANES), _emit_intrinsic("sqrt"))
_compile_as(total, types.float64(_LANES), _emit_total)
for _right in (_LANES, types.float64):
    _compile_as(operator.add, _LANES(_LANES, _right), _emit_arithmetic("fadd"))
    _compile_as(operator.sub, _LANES(_LANES, _right), _emit_arithmetic("fsub"))
    _compile_as(operator.mul, _LANES(_LANES, _right), _emit_arithmetic("fmul"))
    _compile_as(operator.truediv, _LANES(_LANES, _right), _emit_arithmetic("fdiv"))
