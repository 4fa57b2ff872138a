"""Arrays cut down to an address and a shape, for use inside kernels.

Numba hands each array from kernel to kernel as nine numbers, and checks each index for counting
from the end. With a hundred arrays that is slow to compile and to run. A bare array has a length, a
shape, and indices from zero. Its last index may be a block of cells, or a vector of places.
"""

import operator
from itertools import zip_longest
from typing import Any, TypeVar

from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

from engine import blocks
from engine.blocks import VECTOR, Block

Value = TypeVar("Value")


def bare(value: Value) -> Value:
    """In a kernel: the same tuple, with each of its arrays bare, however deep they lie."""
    return value


class _Bare(types.Type):
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"bare{ndim}{dtype}")

    def part(self, index: Any) -> Any:
        """What an index picks: a number, a vector, or with too few axes, a row."""
        *outer, last = axes = _axes(index)
        if len(axes) > self.ndim or not all(isinstance(axis, types.Integer) for axis in outer):
            return None
        if isinstance(last, Block) or last == VECTOR:
            return VECTOR if (self.dtype, self.ndim) == (VECTOR.dtype, len(axes)) else None
        if not isinstance(last, types.Integer):
            return None
        return _Bare(self.dtype, self.ndim - len(axes)) if len(axes) < self.ndim else self.dtype


def _axes(index: Any) -> tuple[Any, ...]:
    return index.types if isinstance(index, types.BaseTuple) else (index,)


@extending.register_model(_Bare)
class _Model(extending.models.StructModel):
    def __init__(self, manager: Any, kind: _Bare) -> None:
        shape = types.UniTuple(types.intp, kind.ndim)
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), ("shape", shape)])


extending.make_attribute_wrapper(_Bare, "shape", "shape")


def _bare_type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        if kind.layout != "C":
            raise TypeError("A kernel needs contiguous arrays")
        return _Bare(kind.dtype, kind.ndim)
    if isinstance(kind, types.BaseTuple):
        named = getattr(kind, "instance_class", None)
        return types.BaseTuple.from_types([_bare_type(part) for part in kind], named)
    return kind


@extending.type_callable(bare)
def _type_bare(context: Any) -> Any:
    return lambda value: _bare_type(value)


@extending.lower_builtin(bare, types.Any)
def _lower_bare(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    def strip(kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            return cgutils.make_anonymous_struct(builder, [array.data, array.shape])
        if isinstance(kind, types.BaseTuple):
            parts = map(strip, kind, cgutils.unpack_tuple(builder, value, len(kind)))
            return context.make_tuple(builder, _bare_type(kind), list(parts))
        return value

    return strip(signature.args[0], arguments[0])


@templates.infer_global(operator.getitem)
@templates.infer_global(operator.setitem)
class _Indexing(templates.AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        array, index, *value = arguments
        if not isinstance(array, _Bare) or (part := array.part(index)) is None:
            return None
        return types.none(array, index, part) if value else part(array, index)


@extending.type_callable(len)
def _type_len(context: Any) -> Any:
    return lambda array: types.intp if isinstance(array, _Bare) else None


def _locate(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any, Any]:
    """The address that an index picks, the shape of what lies there, and the last index."""
    (array, index), kind = arguments[:2], signature.args[1]
    shape = cgutils.unpack_tuple(builder, builder.extract_value(array, 1))
    values = cgutils.unpack_tuple(builder, index) if isinstance(kind, types.BaseTuple) else [index]
    offset = cgutils.intp_t(0)
    for size, value, axis in zip_longest(shape, values, _axes(kind)):
        offset = builder.mul(offset, size, flags=["nsw"])
        if isinstance(axis, Block):
            offset = builder.add(offset, builder.extract_value(value, 0), flags=["nsw"])
        elif isinstance(axis, types.Integer):
            step = context.cast(builder, value, axis, types.intp)
            offset = builder.add(offset, step, flags=["nsw"])
    address = builder.gep(builder.extract_value(array, 0), [offset], inbounds=True)
    return address, shape[len(values) :], values[-1]


@extending.lower_builtin(operator.getitem, _Bare, types.Any)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, shape, last = _locate(context, builder, signature, arguments)
    if shape:
        return cgutils.make_anonymous_struct(builder, [address, cgutils.pack_array(builder, shape)])
    if _axes(signature.args[1])[-1] == VECTOR:
        return blocks.look_up(builder, address, last)
    if signature.return_type == VECTOR:
        return blocks.load(builder, address)
    return context.unpack_value(builder, signature.return_type, address)


@extending.lower_builtin(operator.setitem, _Bare, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, _, last = _locate(context, builder, signature, arguments)
    if isinstance(block := _axes(signature.args[1])[-1], Block):
        left = builder.extract_value(last, 1) if block.exact else None
        blocks.store(builder, address, arguments[2], left)
    else:
        context.pack_value(builder, signature.args[2], arguments[2], address)
    return context.get_dummy_value()


@extending.lower_builtin(len, _Bare)
def _len(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], [1, 0])
