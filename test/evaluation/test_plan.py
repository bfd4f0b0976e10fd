import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.evaluation.plan import recording_jobs, scenes_named
from respiration_ros.pipeline import Settings
from respiration_ros.simulation.scenes.catalogue import SCENES


def test_files_of_one_name_keep_their_own_references(tmp_path):
    (tmp_path / "r.csv").write_text(
        'file,start_s,end_s,rate_bpm,roi\na/v.mp4,0,9,10,"0,0,1,1"\na/v.mp4,9,20,11,\nb/v.mp4,0,9,20,',
    )
    sources = [str(tmp_path / "b/v.mp4"), str(tmp_path / "a/v.mp4")]
    tasks = recording_jobs(tmp_path / "r.csv", sources, Settings(), ["fused"])
    assert [(task.name, len(task.run.args[0].reference.intervals)) for task in tasks] == [
        ("b/v.mp4", 1),
        ("a/v.mp4", 2),
    ]


def test_each_scene_is_named_once_and_an_unknown_one_is_refused():
    assert scenes_named(["tiny", "tiny"]) == ["tiny"]
    assert scenes_named(["all", "tiny"]) == list(SCENES)
    with pytest.raises(RespirationError, match="Did you mean 'tiny'"):
        scenes_named(["tinny"])
