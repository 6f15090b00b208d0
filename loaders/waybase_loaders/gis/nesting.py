"""GEOS reads collections within collections by recursion, so thousands of levels would crash the process."""

import struct
from itertools import accumulate

_MAX_DEPTH = 100
_HEADER_BYTES = 9  # of a collection in WKB: the byte order, the type and the number of members
_POINT, _LINE, _POLYGON, _ARCS = 1, 2, 3, 8
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29


def is_nested_deeply(cell: str | bytes) -> bool:
    """For a geometry in WKT, WKB or hexadecimal WKB. One that is malformed is left for GEOS to report."""
    if len(cell) < _MAX_DEPTH * _HEADER_BYTES:
        return False
    if isinstance(cell, str) and cell[0] != "0":
        return max(accumulate(1 - opened.count(")") for opened in cell.split("("))) > _MAX_DEPTH
    try:
        return _wkb_is_nested_deeply(cell if isinstance(cell, bytes) else bytes.fromhex(cell))
    except (struct.error, IndexError, ValueError):
        return False


def _wkb_is_nested_deeply(data: bytes) -> bool:
    position, unread = 0, [1]  # how many members each open collection has left
    while unread and len(unread) <= _MAX_DEPTH:
        if not unread[-1]:
            unread.pop()
            continue
        unread[-1] -= 1
        number = struct.Struct("<I" if data[position] else ">I")
        (code,) = number.unpack_from(data, position + 1)
        extra, kind = divmod(code & 0xFFFF, 1000)
        point_bytes = 8 * (2 + bool(code & _HAS_Z or extra & 1) + bool(code & _HAS_M or extra & 2))
        position += 9 if code & _HAS_SRID else 5
        if kind == _POINT:
            position += point_bytes
            continue
        (count,), position = number.unpack_from(data, position), position + 4
        if kind in (_LINE, _ARCS):
            position += count * point_bytes
        elif kind == _POLYGON:
            for _ in range(count):
                position += 4 + number.unpack_from(data, position)[0] * point_bytes
        else:
            unread.append(count)
    return bool(unread)
