import os

import pytest

from animengine.formats.atomic import atomic_path

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, failure):
    target = tmp_path / "take.bvh"
    target.write_text("old")
    with pytest.raises(failure), atomic_path(target) as temporary:
        temporary.write_text("half")
        raise failure
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(target, "old")]


def test_folders_are_made_and_the_file_is_like_any_other(tmp_path):
    target, plain = tmp_path / "a" / "b" / f"{'n' * 240}.glb", tmp_path / "plain"
    with atomic_path(target) as temporary:
        assert temporary.suffix == ".glb"
        temporary.write_text("new")
        assert not target.exists()
    plain.touch()
    assert (target.read_text(), target.stat().st_mode) == ("new", plain.stat().st_mode)


@posix_only
def test_a_link_is_followed_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real.dat", tmp_path / "link.bvh"
    real.touch(0o600)
    link.symlink_to(real)
    with atomic_path(link) as temporary:
        assert temporary.suffix == ".bvh"
        temporary.write_text("new")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_folder_is_not_replaced(tmp_path):
    with pytest.raises(IsADirectoryError), atomic_path(tmp_path):
        pass
