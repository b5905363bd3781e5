import os
import warnings

import pytest

from animengine.workflows.batch import run_jobs
from animengine.workflows.jobs import Job


def shout(source, target):
    text = source.read_text()
    if text == "bad":
        raise ValueError("a bad file")
    if text == "fatal":
        os._exit(1)
    if text == "odd":
        warnings.warn("an odd file", stacklevel=1)
    target.write_text(f"{text.upper()} {os.getpid()}")


def jobs_for(folder, *texts):
    for text in texts:
        (folder / text).write_text(text)
    return [Job(folder / text, folder / f"{text}.out") for text in texts]


def results(jobs, **options):
    return {each.job.source.name: each[1:] for each in run_jobs(shout, jobs, **options)}


MIXED = {"bad": ("failed", "a bad file", ()), "odd": ("done", "", ("an odd file",)), "fine": ("done", "", ())}


@pytest.mark.parametrize("workers", [1, 2])
def test_a_bad_file_is_reported_and_the_rest_go_on(tmp_path, workers):
    assert results(jobs_for(tmp_path, *MIXED), workers=workers) == MIXED
    text, process = (tmp_path / "fine.out").read_text().split()
    assert (text, int(process) == os.getpid()) == ("FINE", workers == 1)


def test_a_rerun_does_only_what_is_missing_or_stale(tmp_path):
    jobs = jobs_for(tmp_path, "a", "b", "c")
    results(jobs, workers=1)
    jobs[1].target.unlink()
    os.utime(jobs[2].target, (0, 0))
    assert {name: each[0] for name, each in results(jobs, workers=1).items()} == {
        "a": "skipped",
        "b": "done",
        "c": "done",
    }
    assert results(jobs, workers=1, overwrite=True)["a"][0] == "done"


def test_a_file_that_kills_its_process_fails_alone(tmp_path):
    found = results(jobs_for(tmp_path, "a", "fatal", "b", "c"), workers=2)
    assert {name: each[0] for name, each in found.items()} == {
        "a": "done",
        "fatal": "failed",
        "b": "done",
        "c": "done",
    }
    assert "died" in found["fatal"][1]


def test_the_same_jobs_run_on_a_cluster(tmp_path):
    from distributed import LocalCluster  # Here, or every worker process would import it with this file.

    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=1, threads_per_worker=2, local_directory=tmp_path, **local) as cluster:
        assert results(jobs_for(tmp_path, *MIXED), scheduler=cluster.scheduler_address) == MIXED
    assert int((tmp_path / "fine.out").read_text().split()[1]) != os.getpid()
