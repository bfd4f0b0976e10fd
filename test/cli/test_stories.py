import json

from support.clips import write_video

from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Camera, Scene


def test_the_command_scores_simulated_stories(respiration, tmp_path):
    code, text = respiration(
        "evaluate", "--stories", 1, "--seeds", 2, "--json", tmp_path / "s.json"
    )
    (story,) = json.loads((tmp_path / "s.json").read_text())["stories"]
    assert code == 0 and "called empty" in text
    assert story["name"] == "cabin:2" and story["seconds"] > 100


def test_the_command_lays_events_over_a_suites_recording(respiration, tmp_path, monkeypatch):
    monkeypatch.setattr("respiration_ros.evaluation.filmed_stories.FOOTAGE_EVENTS", ("knock",))
    camera = Camera(kind="night", width=160, height=120, fps=10)
    write_video(tmp_path / "a.mp4", list(Renderer(Scene(camera=camera, duration_s=41)).frames()))
    suite = tmp_path / "suite.csv"
    suite.write_text("file,people\na.mp4,1\n")
    code, text = respiration("evaluate", "--stories", "--suite", suite)
    assert code == 2 and "a rate or a reference" in text

    suite.write_text("file,people,start_s,end_s,rate_bpm\na.mp4,1,0,40,15\n")
    assert respiration("evaluate", "--stories", "--suite", suite, "--json", tmp_path / "s")[0] == 0
    (story,) = json.loads((tmp_path / "s").read_text())["stories"]
    assert (story["events"], story["empty"], story["no_alert"]) == (["knock"], 0, 0)
    assert story["alert_delays_s"][0] <= 70
