"""Pass a named tuple of arrays between kernels as one pointer.

Numba passes a tuple by value, and an array as seven numbers or more. With the hundreds of
arguments that this makes here, compiling takes several times as long.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

T = TypeVar("T")


class _Pointer(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"pointer({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return "To" + self.target.instance_class.__name__, ()


register_model(_Pointer)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Pointer

    def generic_resolve(self, pointer_type: _Pointer, name: str) -> Any:  # type: ignore[override]
        return dict(zip(pointer_type.target.fields, pointer_type.target, strict=True)).get(name)


@lower_getattr_generic(_Pointer)  # type: ignore[untyped-decorator]
def _load_field(context: Any, builder: Any, pointer_type: _Pointer, value: Any, name: str) -> Any:
    # Calls are now so cheap to make that LLVM would inline them all, and take minutes over it.
    if "alwaysinline" not in builder.function.attributes:
        builder.function.attributes.add("noinline")
    pointer = builder.bitcast(value, context.get_value_type(pointer_type.target).as_pointer())
    index = pointer_type.target.fields.index(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))


def _by_pointer(_: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)

    return _Pointer(target)(target), generate


by_pointer = cast(Callable[[T], T], intrinsic(_by_pointer))
"""Stands for the tuple until the calling kernel returns."""
