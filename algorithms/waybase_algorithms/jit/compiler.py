"""How Python functions become machine code.

Kernels allocate nothing: their callers hand them arrays. That lets them run with numba's reference counting off, which
would otherwise cost two atomic operations for each array in each call and stop threads from scaling. There is no
`fastmath`, because it assumes that nothing is infinite.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from waybase_algorithms.jit.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_bodies: dict[Callable[..., Any], dict[type, Any]] = {}  # `object` stands for every class that has no body of its own


def _widen(argument: Any) -> Any:
    return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)


def _compile(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    dispatcher._cache = KernelCache(function)
    # An `int` parameter is 64 bits wide. Left alone, numba compiles again for each width and each constant passed.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: resolve(tuple(map(_widen, arguments)), keywords)
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that Python or other kernels may call."""
    return _compile(function, forceinline=False, no_cpython_wrapper=False)


def inline(function: Function) -> Function:
    """Compile a named step of a kernel. It is inlined into its callers, and Python must not call it."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)


def interface(declaration: Function) -> Function:
    """Declare a step whose body is chosen at compile time by the `NamedTuple` class of its first argument."""
    bodies = _bodies[declaration] = {}

    def body_for(first: Any) -> Any:
        return bodies.get(first.instance_class) or bodies[object]

    class Typing(AbstractTemplate):
        key = declaration

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return self.context.resolve_function_type(body_for(arguments[0]), arguments, keywords)

    infer_global(declaration, types.Function(Typing))

    @lower_builtin(declaration, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_function(body_for(signature.args[0]), signature)(builder, arguments)

    return declaration


def implements(declaration: Callable[..., Any], *classes: type) -> Callable[[Function], Function]:
    """Give the body of an `interface` for these classes, or with `object` for all others."""

    def register(body: Function) -> Function:
        compiled = inline(body)
        _bodies[declaration].update(dict.fromkeys(classes, types.Dispatcher(compiled)))
        return compiled

    return register
