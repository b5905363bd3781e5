"""Progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress


@contextmanager
def progress_bar(doing: str, things: str) -> Iterator[Callable[[int, int], None]]:
    """A bar that appears with the first step. With no terminal to draw it in, a line for each quarter."""
    bar: Progress | None = None

    def report(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:
            bar = stack.enter_context(new_bar())
            bar.add_task(doing, total=total)
        bar.update(bar.task_ids[0], completed=done)
        if bar.disable and 4 * done // total > 4 * (done - 1) // total:
            print(f"{doing}: {done} of {total} {things}", file=sys.stderr)

    with ExitStack() as stack:
        yield report


def new_bar() -> "Progress":
    """It is disabled unless there is a terminal. Its `console` prints plain text above it."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    return Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False
    )
