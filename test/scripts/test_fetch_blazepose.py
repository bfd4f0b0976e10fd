import os
import subprocess
import sys
import zipfile

import pytest
from support.clips import ROOT


@pytest.mark.parametrize(("complete", "message"), [(True, "SHA-256"), (False, "Cannot take")])
def test_the_build_refuses_other_networks(tmp_path, complete, message):
    with zipfile.ZipFile(tmp_path / "other.whl", "w") as wheel:
        wheel.writestr("mediapipe/modules/pose_detection/pose_detection.tflite", "other")
        if complete:
            wheel.writestr("mediapipe/modules/pose_landmark/pose_landmark_full.tflite", "other")
    result = subprocess.run(
        [sys.executable, ROOT / "scripts/fetch_blazepose.py", tmp_path / "out"],
        env={**os.environ, "RESPIRATION_MEDIAPIPE_WHEEL": str(tmp_path / "other.whl")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1 and message in result.stderr and "Traceback" not in result.stderr
    assert not (tmp_path / "out").exists()
