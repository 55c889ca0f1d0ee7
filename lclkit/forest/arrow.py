"""Between numpy and Arrow, through buffers: Arrow's own converters import pandas, which is slow."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from lclkit.jit import Array

Values = Any
"""An Arrow array without nulls: whole numbers where every value is one, else `large_string`."""


def to_arrow(numbers: Array) -> Values:
    numbers = np.ascontiguousarray(numbers)
    kind = pa.from_numpy_dtype(numbers.dtype)
    return pa.Array.from_buffers(kind, len(numbers), [None, pa.py_buffer(numbers)])


def to_numpy(numbers: Values) -> Array:
    if pa.types.is_boolean(numbers.type):
        return to_numpy(numbers.cast(pa.uint8())).view(bool)
    dtype = np.dtype(str(numbers.type))
    data = np.frombuffer(numbers.buffers()[1] or b"", dtype, numbers.offset + len(numbers))
    return data[numbers.offset :]


def text_array(offsets: Array, data: Array) -> Values:
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, buffers)


def text_buffers(text: Values) -> tuple[Array, Array]:
    """The offsets and bytes of a `large_string` array, read-only."""
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets or bytes(8), np.int64)[text.offset : text.offset + len(text) + 1]
    characters = np.frombuffer(data or b"", np.uint8)
    bounds.flags.writeable = characters.flags.writeable = False
    return bounds, characters


def texts(strings: Iterable[str]) -> Values:
    encoded = [string.encode(errors="backslashreplace") for string in strings]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return text_array(offsets, np.frombuffer(b"".join(encoded), np.uint8))


def is_text(values: Values) -> bool:
    return pa.types.is_large_string(values.type)


def as_text(values: Values) -> Values:
    return values.cast(pa.large_string())


def take(values: Values, indices: Array) -> Values:
    return values.take(to_arrow(indices))


def concat(parts: list[Values]) -> Values:
    parts = [part for part in parts if len(part)] or parts[:1]
    if len({part.type for part in parts}) > 1:
        parts = [as_text(part) for part in parts]
    return parts[0] if len(parts) == 1 else pa.concat_arrays(parts)


def positions(values: Values, known: Values) -> Array:
    """Where each value stands in `known`, or -1."""
    import pyarrow.compute as pc

    found = pc.index_in(as_text(values), value_set=as_text(known))
    return np.where(to_numpy(found.is_valid()), to_numpy(found), -1)
