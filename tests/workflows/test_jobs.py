import pytest

from animengine.workflows.jobs import plan_jobs


def planned(root, files, inputs, output="out", suffix=".csv"):
    for name in files:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    jobs = plan_jobs([root / each for each in inputs], root / output, suffix)
    return {job.source.relative_to(root).as_posix(): job.target.relative_to(root).as_posix() for job in jobs}


def test_the_tree_is_kept_and_other_files_are_passed_over(tmp_path):
    files = ["in/a.BVH", "in/deep/b.v2.glb", "in/notes.txt", "in/._a.bvh", "in/.git/c.bvh"]
    assert planned(tmp_path, files, ["in", "in/a.BVH"]) == {
        "in/a.BVH": "out/a.csv",
        "in/deep/b.v2.glb": "out/deep/b.v2.csv",
    }


def test_names_that_would_collide_are_told_apart(tmp_path):
    files = ["a/walk.bvh", "a/Walk.glb", "a/run.bvh", "b/run.bvh", "b/jump.bvh"]
    assert planned(tmp_path, files, ["a", "b"]) == {
        "a/walk.bvh": "out/walk.bvh.csv",
        "a/Walk.glb": "out/Walk.glb.csv",
        "a/run.bvh": "out/a/run.csv",
        "b/run.bvh": "out/b/run.csv",
        "b/jump.bvh": "out/jump.csv",
    }


@pytest.mark.parametrize("output", ["in", "in/out"])
def test_earlier_results_are_not_taken_for_inputs(tmp_path, output):
    files = ["in/a.bvh", f"{output}/a.glb"]
    assert planned(tmp_path, files, ["in"], output, ".glb") == {"in/a.bvh": f"{output}/a.glb"}


def test_a_source_is_never_overwritten(tmp_path):
    with pytest.raises(ValueError, match="overwritten"):
        planned(tmp_path, ["in/a.bvh"], ["in/a.bvh"], "in", ".bvh")
    jobs = planned(tmp_path, ["top/in/in/a.bvh", "top/in/a.bvh"], ["top/in"], "top", ".bvh")
    assert jobs == {"top/in/a.bvh": "top/a.bvh", "top/in/in/a.bvh": "top/in/a-2.bvh"}


def test_a_loop_of_links_ends(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/again").symlink_to(tmp_path / "in")
    assert planned(tmp_path, ["in/a.bvh"], ["in"]) == {"in/a.bvh": "out/a.csv"}


def test_a_folder_with_nothing_to_read(tmp_path):
    with pytest.raises(ValueError, match="Found nothing"):
        planned(tmp_path, ["in/a.fbx"], ["in"])
