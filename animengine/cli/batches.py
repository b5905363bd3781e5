"""What the commands that take folders share: their options, their progress bar and their report."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from animengine.formats.text import printable

_PANEL = "Folders"
To = Annotated[
    str | None,
    typer.Option(metavar="FORMAT", help="The format, when OUT is a folder.", rich_help_panel=_PANEL),
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Processes; by default one for each core.", rich_help_panel=_PANEL),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.", rich_help_panel=_PANEL)
]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Redo finished outputs, or replace the input.", rich_help_panel=_PANEL),
]


def output_suffix(inputs: Sequence[Path], output: Path, to: str | None, suffixes: Sequence[str]) -> str:
    """Which of `suffixes` is to be written, going by --to or by the output's name."""
    choices = ", ".join(suffix[1:] for suffix in suffixes)
    named = "" if output.is_dir() else output.suffix.lower()
    several = len(inputs) > 1 or inputs[0].is_dir()
    if several and named in suffixes:
        raise typer.BadParameter(
            "Several files go to a folder: -o FOLDER --to FORMAT.", param_hint="--output"
        )
    if to is None:
        if several or not named:
            raise typer.BadParameter(
                f"Writing to a folder needs a format: one of {choices}.", param_hint="--to"
            )
        if named not in suffixes:
            raise typer.BadParameter(
                f"Cannot write {named!r} files. Choose from: {choices}.", param_hint="--output"
            )
        return named
    suffix = "." + to.lower().removeprefix(".")
    if suffix not in suffixes:
        raise typer.BadParameter(f"Cannot write {to!r} files. Choose from: {choices}.", param_hint="--to")
    if named in suffixes and named != suffix:
        raise typer.BadParameter(f"It disagrees with the output's suffix, {named}.", param_hint="--to")
    return suffix


def run(
    work: Callable[[Path, Path], object],
    inputs: Sequence[Path],
    output: Path,
    suffix: str,
    *,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
) -> None:
    """Call `work(source, target)` for one file or for many, and report on it.

    `suffix` is from `output_suffix`. If any file fails, the exit status is 1.
    """
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from animengine.workflows.batch import run_jobs
    from animengine.workflows.jobs import Job, plan_jobs

    if output.is_dir() or output.suffix.lower() != suffix:
        jobs = plan_jobs(inputs, output, suffix)
    elif not overwrite and output.exists() and inputs[0].exists() and output.samefile(inputs[0]):
        raise ValueError(
            f"{inputs[0]} would be overwritten by its own result. Choose another name, or pass --overwrite."
        )
    elif scheduler is not None:
        jobs, overwrite = [Job(inputs[0].absolute(), output.absolute())], True
    else:
        work(inputs[0], output)
        print(printable(str(output)))
        return

    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    counts: Counter[str] = Counter()
    # With no terminal to draw a bar in, each file gets a line.
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False
    ) as progress:
        bar = progress.add_task("Working", total=len(jobs))
        for outcome in run_jobs(work, jobs, workers=workers, scheduler=scheduler, overwrite=overwrite):
            counts[outcome.status] += 1
            source = _shown(outcome.job.source)
            for warning in outcome.warnings:
                console.print(f"Warning: {_about(source, warning)}", style="yellow")
            if outcome.status == "failed":
                console.print(f"Error: {_about(source, outcome.error)}", style="red")
            elif outcome.status == "done" and not console.is_terminal:
                console.print(f"[{counts.total()}/{len(jobs)}] {source} -> {_shown(outcome.job.target)}")
            progress.advance(bar)
    skipped = f", {counts['skipped']:,} skipped as finished (--overwrite redoes them)" * bool(
        counts["skipped"]
    )
    print(f"{counts['done']:,} written to {printable(str(output))}{skipped}, {counts['failed']:,} failed")
    if counts["failed"]:
        raise typer.Exit(1)


def _shown(path: Path) -> str:
    return printable(str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path))


def _about(source: str, message: str) -> str:
    """`message` led by the source's path, which takes the place of its bare name."""
    message, name = printable(message), Path(source).name
    return source + message.removeprefix(name) if message.startswith(name) else f"{source}: {message}"
