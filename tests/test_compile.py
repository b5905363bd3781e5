"""Kernels are compiled once, kept on disk, and compiled again when anything in them changes."""

import os
import subprocess
import sys

import pytest

PIECE = """
from animengine._compile import inline

@inline
def scaled(x):
    return {factor} * x
"""
KERNEL = """
from animengine._compile import kernel
from constant import SHIFT
from piece import scaled

@kernel
def work(x):
    return scaled(x) + SHIFT
"""
PROGRAM = """
from animengine._compile import announce_compiling
from whole import work

with announce_compiling(lambda _: print("compiling")):
    print(work(1))
"""


@pytest.fixture
def run(tmp_path):
    (source := tmp_path / "source").mkdir()
    (source / "whole.py").write_text(KERNEL)
    # Every platform's idea of the user's cache folder then lies in "home".
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    environment.pop("NUMBA_CACHE_DIR", None)

    def run(factor=2, shift=10):
        (source / "piece.py").write_text(PIECE.format(factor=factor))
        (source / "constant.py").write_text(f"SHIFT = {shift}")
        command = [sys.executable, "-B", "-c", PROGRAM]
        return subprocess.check_output(command, cwd=source, env=environment, text=True).split()

    return run


def test_a_change_to_a_piece_or_a_constant_in_another_file_reaches_the_kernel(run):
    assert run() == ["compiling", "12"]
    assert run(factor=3) == ["compiling", "13"]
    assert run(shift=20) == ["compiling", "22"]


@pytest.mark.skipif(sys.platform == "win32", reason="The user's cache folder cannot be moved there.")
def test_a_read_only_install_caches_in_the_users_folder(run, tmp_path):
    (tmp_path / "source" / "__pycache__").touch()  # Unlike permissions, a file in the way stops root too.
    assert run() == ["compiling", "12"]
    assert run() == ["12"]
    assert list((tmp_path / "home").rglob("whole.work*.nbc"))
