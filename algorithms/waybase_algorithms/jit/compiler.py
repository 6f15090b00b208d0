"""The decorators that turn Python functions into machine code.

Kernels allocate nothing: their callers hand them arrays. That lets them run with numba's reference counting off, which
would otherwise cost two atomic operations for each array in each call and stop threads from scaling. There is no
`fastmath`, because it assumes that nothing is infinite.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from waybase_algorithms.jit import numba_patches
from waybase_algorithms.jit.always_on import jit_enabled

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy"} | numba_patches.private_options(_nrt=False, no_cfunc_wrapper=True)
_KERNEL = _COMMON | {"forceinline": False} | numba_patches.private_options(no_cpython_wrapper=False)
_INLINE = _COMMON | {"forceinline": True} | numba_patches.private_options(no_cpython_wrapper=True)
_bodies: dict[Callable[..., Any], dict[type, Any]] = {}  # `object` stands for every class that has no body of its own


def _compile(function: Function, options: dict[str, Any]) -> Function:
    with jit_enabled():
        dispatcher = numba_patches.cached_dispatcher(function, options)
    numba_patches.widen_integers(dispatcher)
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that Python or other kernels may call."""
    return _compile(function, _KERNEL)


def inline(function: Function) -> Function:
    """Compile a function that is inlined into the kernels that call it. Python must not call it."""
    return _compile(function, _INLINE)


def interface(declaration: Function) -> Function:
    """Declare an inline function whose body is chosen at compile time by its first argument's `NamedTuple` class."""
    bodies = _bodies[declaration] = {}

    def choose(first: Any) -> Any:
        if body := bodies.get(first.instance_class) or bodies.get(object):
            return body
        name = first.instance_class.__name__
        raise NotImplementedError(f"{name} needs a function marked @implements({declaration.__name__}, {name}).")

    numba_patches.dispatch_on_first(declaration, choose, _INLINE)
    return declaration


def implements(declaration: Callable[..., Any], *classes: type) -> Callable[[Function], Function]:
    """Mark the body of an `interface` for these classes, or with `object` for all others."""

    def register(body: Function) -> Function:
        compiled = inline(body)
        _bodies[declaration].update(dict.fromkeys(classes, compiled))
        return compiled

    return register
