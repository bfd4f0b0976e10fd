import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support.clips import CHEST, FPS, ROOT, clip, the_clean_rate

LIBRARIES = ROOT / ".run/tools/foxglove"


@pytest.mark.skipif(not LIBRARIES.is_dir(), reason="`./run test` has not found npm")
def test_foxgloves_libraries_decode_our_bag(respiration, tmp_path):
    np.save(source := tmp_path / "a.npy", [one.image for one in clip()])
    bag = tmp_path / "a.mcap"
    respiration("analyze", source, "--fps", FPS, "--roi", CHEST, "--armed", "--output", bag)
    printed = subprocess.check_output(
        ["node", "--input-type=module"],
        input=Path(__file__).with_name("decode_bag.mjs").read_bytes(),
        cwd=LIBRARIES,
        env=os.environ | {"BAG": str(bag)},
    )
    last = {topic.removeprefix("/respiration/"): one for topic, one in json.loads(printed).items()}
    assert last["vital_signs"]["rate_bpm"] == the_clean_rate()
    assert last["subjects"]["subjects"][0]["chest"]["width"] == 64
    assert len(last["signal"]["samples"]) > 200
    assert [one["kind"] for one in last["status"]["alerts"]] == ["left_behind"]
