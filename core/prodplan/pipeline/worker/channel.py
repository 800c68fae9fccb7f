"""Messages between processes, each prefixed with its length."""

from __future__ import annotations

import struct
from typing import IO

_LENGTH = struct.Struct("!Q")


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
