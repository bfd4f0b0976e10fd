import os
from pathlib import Path

import pytest
from ament_index_python import get_package_prefix

from respiration_ros.core.errors import RespirationError
from respiration_ros.nodes.base.launch_plan import plan_launch, run_preflight

PREFLIGHT = Path(get_package_prefix("respiration_ros"), "lib/respiration_ros/preflight")


def test_the_executables_find_their_environment_and_name_bad_input(monkeypatch):
    monkeypatch.setenv("PATH", os.defpath)
    monkeypatch.delenv("VIRTUAL_ENV", raising=False)
    with pytest.raises(RespirationError, match=r"^The source 'missing.mp4' does not exist"):
        run_preflight(PREFLIGHT, plan_launch({"source": "missing.mp4"}))
