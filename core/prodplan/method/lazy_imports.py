"""python-mip and NumPy, imported on first use, so that listing a plugin costs next to nothing."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

__all__ = ["mip", "np"]


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._module_name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        value = getattr(importlib.import_module(self._module_name), attribute)
        setattr(self, attribute, value)
        return value

    def __reduce__(self) -> tuple[Any, ...]:
        return _LazyModule, (self._module_name,)


if TYPE_CHECKING:
    import mip
    import numpy as np
else:
    mip = _LazyModule("mip")
    np = _LazyModule("numpy")
