import os
import subprocess
import sys

import pytest
from support.clips import ROOT


@pytest.mark.parametrize(("source", "message"), [("folder", "SHA-256"), ("hub", "No such file")])
def test_the_build_goes_on_without_the_right_weights(tmp_path, source, message):
    (tmp_path / "model.safetensors").write_text("other")
    given = {"RESPIRATION_DETR_FOLDER": str(tmp_path) if source == "folder" else ""}
    result = subprocess.run(
        [sys.executable, ROOT / "scripts/fetch_detr.py", tmp_path / "out"],
        env={**os.environ, **given, "HF_ENDPOINT": tmp_path.as_uri()},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0 and message in result.stderr and "Traceback" not in result.stderr
    assert not list((tmp_path / "out").iterdir())
