"""The few machine operations that numba does not offer."""

import time
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic

intrinsic: Any = _intrinsic  # callers do not pass the first parameter, which a type checker cannot know


@intrinsic
def nanoseconds(_: Any) -> Any:
    """Read the monotonic clock."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, number = ir.IntType(64), ir.IntType(32)
        timespec = cgutils.alloca_once(builder, word, size=2)
        prototype = ir.FunctionType(number, [number, timespec.type])
        clock_gettime = cgutils.get_or_insert_function(builder.module, prototype, "clock_gettime")
        builder.call(clock_gettime, [number(time.CLOCK_MONOTONIC), timespec])
        seconds, rest = (builder.load(builder.gep(timespec, [word(field)])) for field in (0, 1))
        return builder.add(builder.mul(seconds, word(10**9)), rest)

    return types.int64(), generate


@intrinsic
def heap_key(_: Any, priority: Any, tie: Any, item: Any) -> Any:
    """Pack two numbers of zero or more and an item into two words that sort like the triple."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        tie_bits = builder.bitcast(builder.fptrunc(arguments[1], ir.FloatType()), ir.IntType(32))
        low = builder.or_(builder.shl(builder.zext(tie_bits, word), word(32)), builder.zext(arguments[2], word))
        return context.make_tuple(builder, signature.return_type, [builder.bitcast(arguments[0], word), low])

    return types.UniTuple(types.uint64, 2)(types.float64, types.float64, types.uint32), generate


@intrinsic
def precedes(_: Any, first: Any, second: Any) -> Any:
    """Compare two heap keys as 128-bit numbers: two instructions, and no branch to mispredict."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)

        def join(key: Any) -> Any:
            high, low = (builder.zext(part, wide) for part in cgutils.unpack_tuple(builder, key))
            return builder.or_(builder.shl(high, wide(64)), low)

        return builder.icmp_unsigned("<", join(arguments[0]), join(arguments[1]))

    return types.boolean(first, second), generate


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    """The number of bits that are set."""
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Where an item is, given that the first two arguments are an array and an index."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return cgutils.get_item_pointer(context, builder, signature.args[0], array, [arguments[1]])


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring an item into the cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = ir.IntType(32)
        address = builder.bitcast(_address(context, builder, signature, arguments), cgutils.voidptr_t)
        prototype = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(function, [address, number(0), number(3), number(1)])  # to read, into every level, as data

    return types.void(array, types.intp), generate


@intrinsic
def load_acquire(_: Any, array: Any, index: Any) -> Any:
    """Read an item that another thread writes, and see all that it wrote before its `store_release` of that value."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load_atomic(address, "acquire", array.dtype.bitwidth // 8)

    return array.dtype(array, types.intp), generate


@intrinsic
def store_release(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write an item that another thread reads, after everything that this thread wrote before."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        builder.store_atomic(arguments[2], address, "release", array.dtype.bitwidth // 8)

    return types.void(array, types.intp, array.dtype), generate


@intrinsic
def compare_and_swap(_: Any, array: Any, index: Any, expected: Any, value: Any) -> Any:
    """In one atomic step, write `value` if the item is `expected`. Return whether it was."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.extract_value(builder.cmpxchg(address, arguments[2], arguments[3], "acq_rel", "acquire"), 1)

    return types.boolean(array, types.intp, array.dtype, array.dtype), generate


@intrinsic
def yield_core(_: Any) -> Any:
    """Let another thread have this core, if one is waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        prototype = ir.FunctionType(ir.IntType(32), [])
        builder.call(cgutils.get_or_insert_function(builder.module, prototype, "sched_yield"), [])

    return types.void(), generate
