"""How a method's code and data travel to another process: by cloudpickle."""

from __future__ import annotations

import functools
import io
import marshal
import pickle
import sys
import types
from typing import Any

import cloudpickle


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
