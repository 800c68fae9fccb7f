"""Messages between processes: length-prefixed cloudpickle."""

from __future__ import annotations

import functools
import io
import marshal
import pickle
import struct
import sys
import types
from typing import IO, Any

import cloudpickle

_LENGTH = struct.Struct("!Q")


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, types.CodeType):
            # cloudpickle drops the file's name, which a traceback needs.
            return marshal.loads, (marshal.dumps(obj),)
        if isinstance(obj, type | types.FunctionType):
            _send_by_value_if_needed(obj.__module__)
        return super().reducer_override(obj)


@functools.cache
def _send_by_value_if_needed(module_name: str | None) -> None:
    """Another process cannot import a module loaded from a file, as test runners do it.

    Under the same name it would find nothing, or some other package.
    """
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return
    package = module.__name__.partition(".")[0]
    loaded = getattr(sys.modules.get(package), "__spec__", None)
    found = next(filter(None, (each.find_spec(package, None) for each in _import_finders())), None)
    if found is None or (loaded is not None and loaded.origin != found.origin):
        cloudpickle.register_pickle_by_value(module)


def _import_finders() -> list[Any]:
    return [finder for finder in sys.meta_path if hasattr(finder, "find_spec")]


def pack(message: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(message)
    return buffer.getvalue()


def unpack(payload: bytes) -> Any:
    return pickle.loads(payload)


def write_frame(stream: IO[bytes], payload: bytes) -> None:
    unsent = memoryview(_LENGTH.pack(len(payload)) + payload)
    while unsent:
        unsent = unsent[stream.write(unsent) :]


def read_frame(stream: IO[bytes]) -> bytes | None:
    """The next payload, or None once the other side has gone."""
    header = _read_exactly(stream, _LENGTH.size)
    return None if header is None else _read_exactly(stream, _LENGTH.unpack(header)[0])


def _read_exactly(stream: IO[bytes], size: int) -> bytes | None:
    received = bytearray()
    while len(received) < size:
        chunk = stream.read(min(size - len(received), 1 << 16))
        if not chunk:
            return None
        received += chunk
    return bytes(received)
