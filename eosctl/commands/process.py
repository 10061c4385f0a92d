"""The process that a command runs in: its standard streams, and the signals that end it."""

from __future__ import annotations

import codecs
import io
import os
import signal
import sys
from typing import NoReturn

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_STAND_INS = {"°": "", "µ": "u", "─": "-", "−": "-", "–": "-", "±": "+-", "×": "x"}


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """For what a legacy code page lacks."""
    import unicodedata

    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _STAND_INS.get(character, bare or character.encode("ascii", "backslashreplace").decode()), error.start + 1


def secure_streams() -> None:
    """After this, a write to standard output is whole or raises an OSError, and no character can stop a message."""
    # Python leaves a closed stream as None. The next file would get its descriptor, and `print` would mix the two.
    if sys.stdout is None:
        sys.stdout = open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115 (every write to it fails)
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    # With PYTHONUNBUFFERED there is no buffer, and it is the buffer that goes on after a short write.
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.RawIOBase):
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), sys.stdout.encoding, line_buffering=True)
    codecs.register_error("in_ascii", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="in_ascii")


def _stop(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)


def unwind_on_signals() -> None:
    """So that an unfinished output file is removed, and workers end. What is ignored, as under nohup, stays so."""
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
