"""Keeps the warnings that reading a file issues, for the result."""

from __future__ import annotations

import contextlib
import threading
import warnings
from collections.abc import Iterator
from typing import Any

from prodplan.domain.errors import ProdplanWarning
from prodplan.domain.wording import printable

# The filters of warnings belong to the whole process, so threads take turns.
_collecting = threading.RLock()


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """This thread's ProdplanWarnings, whatever the filters are. All are issued on the way out."""
    messages: list[str] = []
    issued: list[tuple[Any, ...]] = []
    seen: set[str] = set()
    thread = threading.get_ident()

    def keep(message: Warning | str, category: type[Warning], *where: Any, **_: Any) -> None:
        if issubclass(category, ProdplanWarning) and threading.get_ident() == thread:
            if (text := printable(str(message))) in seen:
                return
            seen.add(text)
            messages.append(text)
        issued.append((message, category, *where[:2]))

    with _collecting:
        try:
            with warnings.catch_warnings(action="always", category=ProdplanWarning):
                warnings.showwarning = keep
                yield messages
        finally:
            for each in issued:
                warnings.warn_explicit(*each)
