"""Blocks of rows, converted in several processes."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from itertools import chain

from eosctl.commands.batch.converter import Converted, Converter
from eosctl.commands.process import STOP_SIGNALS
from eosctl.errors import InputError
from eosctl.messages import silence_estimate_warnings
from eosctl.tables.read.records import PAUSE, Chunk

_MOST_ON_WINDOWS = 61  # it can wait for 63 handles at once, and the pool has two of its own
_converter: list[Converter] = []  # of this worker


def _end_with_parent() -> None:
    """One that is killed outright cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start(converter: Converter) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops the pool
    for number in STOP_SIGNALS:  # and so it does on a hang-up, but the pool itself uses SIGTERM
        signal.signal(number, signal.SIG_DFL if number == signal.SIGTERM else signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    silence_estimate_warnings()
    _converter.append(converter)


def _work(chunk: Chunk, explain: int) -> Converted:
    return _converter[0](chunk, explain)


def in_workers(
    converter: Converter, chunks: Iterator[Chunk], jobs: int, explain: Callable[[], int]
) -> Iterator[Converted]:
    """In order, with only a few blocks in hand at a time, and none when the input pauses."""
    jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    pending: deque[Future[Converted]] = deque()
    try:
        with ProcessPoolExecutor(jobs, initializer=_start, initargs=(converter,)) as pool:
            for chunk in chain(chunks, [PAUSE]):
                if chunk.records:
                    pending.append(pool.submit(_work, chunk, explain()))
                while len(pending) > (2 * jobs if chunk.records else 0):
                    yield pending.popleft().result()
    except BrokenExecutor:
        raise InputError("a worker process was killed, perhaps for want of memory; try fewer --jobs") from None
