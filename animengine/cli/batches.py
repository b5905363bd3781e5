"""What the commands that take folders share: their flags, their progress bar and their report."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import click

from animengine.cli.checks import at_least
from animengine.cli.flags import bundle, refusal, switch, together, value
from animengine.cli.progress import new_bar
from animengine.formats.text import printable

_HEADING = "Folders"
# The command gets `to`, for `output_suffix`, and `batch`, the keyword arguments of `run`.
folder_flags = together(
    value("--to", "FORMAT", "The format, when OUT is a folder.", heading=_HEADING),
    bundle(
        "batch",
        {
            "workers": value(
                "--workers",
                "N",
                "Processes; by default one for each core.",
                check=at_least(1),
                heading=_HEADING,
            ),
            "scheduler": value("--scheduler", "ADDRESS", "Run on this Dask cluster.", heading=_HEADING),
            "overwrite": switch(
                "--overwrite", "Redo finished outputs, or replace the input.", heading=_HEADING
            ),
        },
    ),
)


def output_suffix(inputs: Sequence[Path], output: Path, to: str | None, suffixes: Sequence[str]) -> str:
    """Which of `suffixes` is to be written, going by --to or by the output's name."""
    choices = ", ".join(suffix[1:] for suffix in suffixes)
    named = "" if output.is_dir() else output.suffix.lower()
    several = len(inputs) > 1 or inputs[0].is_dir()
    if several and named in suffixes:
        raise refusal("--output", "Several files go to a folder: -o FOLDER --to FORMAT.")
    if to is None:
        if several or not named:
            raise refusal("--to", f"Writing to a folder needs a format: one of {choices}.")
        if named not in suffixes:
            raise refusal("--output", f"Cannot write {named!r} files. Choose from: {choices}.")
        return named
    suffix = "." + to.lower().removeprefix(".")
    if suffix not in suffixes:
        raise refusal("--to", f"Cannot write {to!r} files. Choose from: {choices}.")
    if named in suffixes and named != suffix:
        raise refusal("--to", f"It disagrees with the output's suffix, {named}.")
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

    counts: Counter[str] = Counter()
    with new_bar() as progress:
        console = progress.console  # With no terminal to draw a bar in, each file gets a line.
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
        raise click.exceptions.Exit(1)


def _shown(path: Path) -> str:
    return printable(str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path))


def _about(source: str, message: str) -> str:
    """`message` led by the source's path, which takes the place of its bare name."""
    message, name = printable(message), Path(source).name
    return source + message.removeprefix(name) if message.startswith(name) else f"{source}: {message}"
