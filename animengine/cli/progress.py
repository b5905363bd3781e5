"""Progress on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(doing: str, things: str) -> Iterator[Callable[[int, int], None]]:
    """A bar that appears with the first step. With no terminal to draw it in, a line for each quarter."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True, highlight=False)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)

    def report(done: int, total: int) -> None:
        if console.is_terminal:
            if not bar.tasks:
                bar.add_task(doing, total=total)
                bar.start()
            bar.update(bar.task_ids[0], completed=done)
        elif 4 * done // total > 4 * (done - 1) // total:
            console.print(f"{doing}: {done} of {total} {things}")

    try:
        yield report
    finally:
        if bar.tasks:
            bar.stop()
