"""A shard's results as bytes, for the way back from a worker and for the disk."""

import copyreg
import io
import pickle
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Any

import numpy as np

from arcsv.genome._value import Value

# The dataclasses, named tuples and enums here only hold values: making one has no other effect.
_VALUE_MODULES = ("arcsv.genome.", "arcsv.signals.", "arcsv.depth.counting", "arcsv.pipeline.scan")
_PLAIN_TYPES = {(kind.__module__, kind.__name__): kind for kind in (Counter, bool, float, int)}

_Reducer = Callable[[Any], Any]


def pack(results: Sequence[object]) -> bytes:
    packed = io.BytesIO()
    pickler = pickle.Pickler(packed, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = _REDUCERS
    pickler.dump(list(results))
    return packed.getvalue()


def unpack(packed: bytes) -> list[Any]:
    """For bytes from this run's own workers."""
    results: list[Any] = pickle.loads(packed)
    return results


def unpack_values(packed: bytes) -> list[Any]:
    """For bytes that anybody may have written. ValueError unless they hold only our values."""
    try:
        results = _ValueUnpickler(io.BytesIO(packed)).load()
    except Exception as error:  # pickle raises nearly anything for bytes that it does not expect
        raise ValueError(error) from error
    if not isinstance(results, list):
        raise ValueError("not a list of results")
    return results


class _ValueUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Callable[..., object]:
        kind: type | None = _PLAIN_TYPES.get((module, name))
        if kind is None and module.startswith(_VALUE_MODULES) and module in sys.modules:
            named = vars(sys.modules[module]).get(name)
            kind = named if isinstance(named, type) and _is_value_type(named) else None
        if kind is None:
            raise pickle.UnpicklingError(f"{module}.{name} is not a value type")
        return lambda *values: kind(*values)  # the class itself could be given new attributes


def _is_value_type(kind: type) -> bool:
    return kind.__module__.startswith(_VALUE_MODULES) and (
        is_dataclass(kind) or issubclass(kind, Enum | tuple | Value)
    )


class _Reducers(dict[type, _Reducer]):
    """Writes each value as a call of its class, which is all that `unpack_values` will read."""

    def __missing__(self, kind: type) -> _Reducer:
        self[kind] = _reducer_of(kind)
        return self[kind]


def _reducer_of(kind: type) -> _Reducer:
    if issubclass(kind, np.integer | np.floating | np.bool):
        return lambda number: (type(number.item()), (number.item(),))
    if issubclass(kind, Value):
        return kind.__reduce__
    if not _is_value_type(kind):
        return copyreg.dispatch_table[kind]  # its KeyError leaves the type to pickle
    if is_dataclass(kind):
        names = [field.name for field in fields(kind)]
        return lambda value: (kind, tuple([getattr(value, name) for name in names]))
    if issubclass(kind, Enum):
        return lambda member: (kind, (member.value,))
    return lambda named_tuple: (kind, tuple(named_tuple))


_REDUCERS = _Reducers()
