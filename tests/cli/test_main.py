import os
import subprocess
import sys

import pytest

from animengine.cli import app, main

GREEDY = """
import signal, time
try:
    signal.raise_signal(signal.SIGINT)
except BaseException:
    pass

def work():
    for _ in range(500):
        time.sleep(0.01)
    return 0
"""


@pytest.mark.parametrize("name", app.commands)
def test_help_describes_the_command_itself_and_all_its_flags(name, capsys):
    command = app.commands[name]
    assert main([name, "-h"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert command.callback.__doc__.splitlines()[0] in shown
    assert all(flag in shown for each in command.params for flag in each.opts if flag.startswith("-"))


@pytest.mark.parametrize(
    ("error", "status", "said"), [(KeyboardInterrupt(), 130, ""), (EOFError("cut short"), 1, "cut short")]
)
def test_only_ctrl_c_counts_as_an_interruption(error, status, said, monkeypatch, capsys):
    def load(*_, **__):
        raise error

    monkeypatch.setattr("animengine.formats.loading.load", load)
    assert main(["info", "walk.bvh"]) == status
    message = capsys.readouterr().err.strip()
    assert said in message if said else not message


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("", "Commands:"),
        ("plya", "No such command"),
        ("play --size big", "1280x720"),
        ("play --map joints.json", "--onto"),
        ("info a.bvh --unit none", "positive"),
        ("play --time nan", "--time"),
        ("convert a.bvh -o b.bvh --start nan", "--start"),
        ("compare --frames 0", "1 or more"),
        ("retarget a.bvh -o b.glb", "--onto"),
    ],
)
def test_a_usage_error_has_status_two_and_names_its_cause(line, said, capsys):
    assert main(line.split()) == 2
    assert said in capsys.readouterr().err


def alone(work, **options):
    program = f"""
import signal, sys
from animengine.cli.process import run_alone
signal.signal(signal.SIGINT, signal.default_int_handler)  # The tests may be run as a background job.
sys.exit(run_alone(lambda: {work}))
"""
    environment = os.environ | {"PYTHONUNBUFFERED": ""}
    return subprocess.run([sys.executable, "-c", program], env=environment, stderr=subprocess.PIPE, **options)


def test_ctrl_c_waits_for_an_import_that_would_swallow_it(tmp_path):
    (tmp_path / "greedy.py").write_text(GREEDY)
    result = alone("__import__('greedy').work()", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (130, b"")


def test_a_closed_pipe_ends_the_run_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    result = alone("print('unread') or 0", stdout=writing)
    os.close(writing)
    assert (result.returncode, result.stderr) == (1, b"")
