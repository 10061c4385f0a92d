"""A progress bar on standard error, when that is a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from eosctl.messages import Advance

_QUIET_SECONDS = 0.5


@contextmanager
def progress(total: float | None, wanted: bool = True) -> Iterator[Advance]:
    """The bar appears only once the work has taken a moment, and leaves nothing behind."""
    started = time.monotonic()
    with ExitStack() as stack:
        bars: list[tuple[Any, Any]] = []

        def advance(done: float, text: str) -> None:
            if not bars and wanted and sys.stderr.isatty() and time.monotonic() - started > _QUIET_SECONDS:
                from rich.console import Console
                from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

                columns = (
                    BarColumn(),
                    TaskProgressColumn(),
                    TimeElapsedColumn(),
                    TextColumn("{task.description}", markup=False),
                )
                bar = stack.enter_context(
                    Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
                )
                bars.append((bar, bar.add_task(text, total=total)))
            for bar, task in bars:
                bar.update(task, completed=done, description=text)

        yield advance
