"""Every use of numba's private parts. Each patch looks for what it needs, and falls back to the public way without it.

Results are the same either way. docs/architecture.md gives the time that each patch saves.
"""

import pickle
import pkgutil
from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.extending import lower_builtin, overload

from waybase_algorithms.jit import kernel_cache

ChooseBody = Callable[[Any], Any]  # from the type of an interface's first argument to the dispatcher of its body


def find_private(name: str) -> Any:
    """The object with this name under `numba.core`, or None if this version of numba has none."""
    try:
        return pkgutil.resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        return None


def private_options(**options: bool) -> dict[str, bool]:
    """Those of these undocumented compiler options that numba still has."""
    return {name: value for name, value in options.items() if find_private(f"cpu:CPUTargetOptions.{name}")}


def compiler_lock() -> Any:
    """The lock that numba holds while it compiles, or None. There is no public way to wait for a compilation."""
    return find_private("compiler_lock:global_compiler_lock")


def cached_dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Compile a function lazily, and keep its machine code in `kernel_cache`."""
    base, result = find_private("caching:NullCache"), find_private("compiler:CompileResult")
    dumps, dispatcher = find_private("serialize:dumps"), numba.njit(**options)(function)
    if not (base and dumps and hasattr(result, "_rebuild") and isinstance(getattr(dispatcher, "_cache", None), base)):
        return _publicly_cached(function, options)
    dispatcher._cache = _DispatcherCache(function, dispatcher._cache, result._rebuild, dumps)
    return dispatcher


def _publicly_cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """numba's own cache misses a change in a callee, so it too gets the folder that is named after all the source."""
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(kernel_cache.cache_folder())  # numba reads it once, when the dispatcher is made
    try:
        return numba.njit(cache=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = before


def _describe(numba_type: Any) -> str:
    """Spell a type the same way in every process."""
    if isinstance(numba_type, types.BaseTuple):
        owner = getattr(numba_type, "instance_class", tuple)
        return f"{kernel_cache.qualified_name(owner)}({', '.join(map(_describe, numba_type))})"
    return str(numba_type)


class _DispatcherCache:
    """The two methods through which a dispatcher loads and saves code. Its null cache answers for the others."""

    def __init__(self, function: Callable[..., Any], null_cache: Any, rebuild: Any, dumps: Any) -> None:
        self._name = kernel_cache.qualified_name(function)
        self._null_cache, self._rebuild, self._dumps = null_cache, rebuild, dumps

    def __getattr__(self, name: str) -> Any:
        return getattr(self._null_cache, name)

    @staticmethod
    def _key(signature: Any, codegen: Any) -> str:
        return f"{[_describe(argument) for argument in signature]} {codegen.magic_tuple()}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        code = kernel_cache.read_code(self._name, self._key(signature, context.codegen()))
        return None if code is None else self._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        kernel_cache.write_code(self._name, self._key(signature, result.codegen), self._dumps(result._reduce()))


def widen_integers(dispatcher: Any) -> None:
    """Make every integer argument 64 bits wide. Left alone, numba compiles again for each width and each constant."""
    if not find_private("dispatcher:Dispatcher.get_call_template"):
        return
    resolve = dispatcher.get_call_template

    def widened(argument: Any) -> Any:
        return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)

    dispatcher.get_call_template = lambda arguments, keywords: resolve(tuple(map(widened, arguments)), keywords)


def dispatch_on_first(declaration: Callable[..., Any], choose: ChooseBody, options: dict[str, Any]) -> None:
    """Compile a call to `declaration` as a call to the chosen body, whose code then comes from the cache."""
    template = find_private("typing.templates:AbstractTemplate")
    infer_global = find_private("typing.templates:infer_global")
    if not (template and infer_global):
        overload(declaration, jit_options=options, strict=False)(lambda *arguments: choose(arguments[0]).py_func)
        return

    def generic(self: Any, arguments: Any, keywords: Any) -> Any:
        return self.context.resolve_function_type(types.Dispatcher(choose(arguments[0])), arguments, keywords)

    infer_global(declaration, types.Function(type("Typing", (template,), {"key": declaration, "generic": generic})))

    @lower_builtin(declaration, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_function(types.Dispatcher(choose(signature.args[0])), signature)(builder, arguments)
