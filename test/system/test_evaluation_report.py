def test_evaluate_writes_its_report_and_the_comparison(respiration, tmp_path):
    outputs = ["--report", tmp_path / "a.html", "--markdown", tmp_path / "a.md"]
    assert (
        respiration(
            "evaluate",
            "--scenes",
            "tiny",
            "--method",
            "fused",
            "rqi",
            "--detector",
            "yolo",
            *outputs,
        )[0]
        == 0
    )
    assert (tmp_path / "a.html").read_text().count("<img") == 3
    assert "| cameras |" in (tmp_path / "a.md").read_text()
