"""Lets kernels pass a named tuple of arrays as one pointer.

numba passes a tuple by value, some ten words an array. For many small kernels that costs more than
their work, both to run and to compile.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Arrays = TypeVar("Arrays")


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"{target.instance_class.__name__}&")


register_model(_Reference)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    pointer = builder.bitcast(value, context.get_value_type(reference.target).as_pointer())
    at = reference.target.fields.index(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, at))


@intrinsic
def _by_reference(_: Any, target: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)

    return _Reference(target)(target), store


by_reference: Callable[[Arrays], Arrays] = _by_reference  # type: ignore[assignment]
"""The tuple as a pointer with the same fields. It holds until the calling kernel returns."""
