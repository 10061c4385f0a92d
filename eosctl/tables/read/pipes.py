"""A pipe's bytes, in the same pieces as a file's for as long as they keep coming."""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Iterator

CHUNK = 1 << 19  # bytes
_PATIENCE = 0.25  # seconds for which bytes wait for more
_BULK = 2048  # bytes. A read of so many is a writer's full buffer, and not a logger's latest line.

if sys.platform == "win32":

    def _ready(pipe: io.RawIOBase, seconds: float) -> bool:
        """Windows cannot wait on a pipe, but can look into it."""
        import _winapi
        import msvcrt

        start = time.monotonic()
        try:
            while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe.fileno()))[0]:
                if (waited := time.monotonic() - start) >= seconds:
                    return False
                time.sleep(waited / 8)
        except OSError as error:  # it has ended, or else it is the console
            return isinstance(error, BrokenPipeError)
        return True

else:

    def _ready(pipe: io.RawIOBase, seconds: float) -> bool:
        import select

        return bool(select.select([pipe], [], [], seconds)[0])


def _read(pipe: io.RawIOBase, size: int) -> bytes:
    while (data := pipe.read(size)) is None:  # its other users have made it non-blocking
        _ready(pipe, _PATIENCE)
    return data


def from_pipe(pipe: io.RawIOBase) -> Iterator[bytes]:
    """An empty piece marks a pause. The first one settles how all is read, so it waits for a slow writer too."""
    first = True
    while data := bytearray(_read(pipe, CHUNK)):
        deadline, ended = time.monotonic() + _PATIENCE, False
        while len(data) < CHUNK and not ended and (left := deadline - time.monotonic()) > 0 and _ready(pipe, left):
            data += (more := _read(pipe, CHUNK - len(data)))
            ended = not more
            if first and len(more) >= _BULK:
                deadline = time.monotonic() + _PATIENCE
        yield bytes(data)
        if ended:
            return
        if len(data) < CHUNK or not _ready(pipe, _PATIENCE):
            yield b""
        first = False
