"""Text encodings, closed pipes, and files that appear only once they are complete."""

from __future__ import annotations

import codecs
import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, TextIO

from eosctl.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def base_name(path: str) -> str:
    """Without its folders, whichever way their slashes lean."""
    return path.replace("\\", "/").rpartition("/")[2]


def stem(path: str) -> str:
    """The short name of a file of data."""
    return os.path.splitext(base_name(path).removesuffix(".gz"))[0]


def names_of(path: str) -> tuple[str, ...]:
    """By which an option may name it."""
    return stem(path), path, base_name(path)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes declare: by a byte-order mark, or by UTF-16's zero bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:512:2].count(0), start[1:512:2].count(0)
    if max(even, odd) > max(len(start[:512]) // 5, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes) -> str:
    """A whole file as text with plain line ends. What is neither marked nor UTF-8 is taken as Windows-1252."""
    try:
        text = data.decode(marked_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a")


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument."""
    return isinstance(error, BrokenPipeError) or (os.name == "nt" and error.errno == errno.EINVAL)


def discard(stream: TextIO) -> None:
    """Send it nowhere from now on. What is still buffered would otherwise fail again when Python exits."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """Write beside `path`, and move into place only if the block finishes. Devices and pipes are written directly."""
    import tempfile

    temporary = None
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                yield device
            return
        target = os.path.realpath(path)
        if os.path.exists(target):
            if not os.access(target, os.W_OK):
                raise InputError(f"cannot write {path}: it is read-only")
            mode = stat.S_IMODE(os.stat(target).st_mode)
        else:
            os.umask(mask := os.umask(0o022))
            mode = 0o666 & ~mask
        descriptor, temporary = tempfile.mkstemp(prefix=".eosctl-", suffix=".part", dir=os.path.dirname(target))
        with open(descriptor, "wb") as stream:
            yield stream
        os.chmod(temporary, mode)
        os.replace(temporary, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if temporary:
            with suppress(FileNotFoundError):
                os.unlink(temporary)
