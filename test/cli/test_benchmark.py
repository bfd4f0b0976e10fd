import json

from support.clips import clip, write_video


def test_benchmark_reports_stages_and_baselines(respiration, tmp_path):
    video = write_video(tmp_path / "a.mp4", clip(kind="colour"))

    assert respiration("benchmark", video, "--json", tmp_path / "a.json")[0] == 0
    figures = json.loads((tmp_path / "a.json").read_text())
    ours = figures["CPU time a frame"]["yours"]
    assert ours["people_breathing"] == 1
    assert 0 < ours["detect_ms"] + ours["extract_ms"] < ours["total_ms"]
    assert list(figures["yardstick"]) == ["decoding alone", "the papers' way"]
    assert ours["core_percent_without_decoding"] > 0
    assert figures["without decoding"]["the papers' way"]["over_ours"] > 0
