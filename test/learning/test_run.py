import shutil

import cv2
import numpy as np
import pytest
from support.clips import CHEST, clip, rate_of, scene, the_clean_rate, write_video

from respiration_ros.core.records.subjects import Role
from respiration_ros.core.runtime.network import Network
from respiration_ros.detection.heads import HeadFinder
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.learning.fused import task as fused
from respiration_ros.learning.training import loop
from respiration_ros.pipeline import Settings
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer


@pytest.mark.parametrize(
    "options",
    [
        ["fused"],
        ["motion_cnn"],
        ["detr", "--examples", 80],
        ["cnn_lstm", "--lstm", "forward"],
        ["cnn_lstm", "--lstm", "none", "--loss", "rmse"],
    ],
)
def test_training_exports_and_resumes(respiration, tmp_path, options):
    command = ["train", "--examples", 2, "--size", 48, "--output", tmp_path, *options]
    assert respiration(*command, "--steps", 1)[0] == 0
    code, text = respiration(*command, "--steps", 2)
    assert code == 0 and "resuming at step 1" in text and "differs from torch" in text
    assert len((tmp_path / "curve.csv").read_text().splitlines()) == 3
    assert Network(options[0], str(tmp_path / f"{options[0]}.onnx"))
    assert (tmp_path / "grad_cam.png").exists() == (options[0] == "cnn_lstm")
    code, text = respiration(*command, "--seed", 5)
    assert code == 2 and "another training" in text


def test_fused_resumes_exactly_with_or_without_a_worker(respiration, tmp_path, monkeypatch):
    monkeypatch.setattr(fused, "_REUSE_LAGS", (0, 1, 2))
    command = ["train", "fused", "--examples", 2, "--steps", 5, "--output"]
    assert respiration(*command, tmp_path / "whole")[0] == 0
    shutil.copytree(tmp_path / "whole/traces", tmp_path / "cut/traces")
    steps, real_loss = iter(range(3)), fused.FusedTask.loss

    def interrupted(task, random):
        if next(steps, None) is None:
            raise KeyboardInterrupt
        return real_loss(task, random)

    with monkeypatch.context() as patch:
        patch.setattr(loop, "_CHECKPOINT_S", 0)
        patch.setattr(fused.FusedTask, "loss", interrupted)
        assert respiration(*command, tmp_path / "cut")[0] == 130
    code, text = respiration(*command, tmp_path / "cut", "--threads", 2)
    assert code == 0 and "resuming at step 3" in text
    whole, cut = ((tmp_path / name / "fused.onnx").read_bytes() for name in ("whole", "cut"))
    assert whole == cut


@pytest.mark.parametrize("kind", ["physnet", "deepphys", "ibvpnet", "stressnet"])
def test_a_rival_trains_and_runs_as_cnn_lstm(respiration, tmp_path, kind):
    assert respiration("train", kind, "--examples", 2, "--steps", 1, "--output", tmp_path)[0] == 0
    network = Network("cnn_lstm", str(tmp_path / f"{kind}.onnx"))
    assert network.description["network"] == kind
    assert network.run(np.zeros(network.input_shape)).shape == (1, 50)
    code, text = respiration("train", kind, "--start", "shipped", "--output", tmp_path)
    assert code == 2 and "No weights ship" in text


def test_training_on_recordings_with_a_belt_splits_by_person(respiration, tmp_path):
    breaths, rows = true_breaths(scene(), 0), ["file,time_s,belt"]
    for name in ("anna_1.mp4", "anna_2.mp4", "ben_1.mp4"):
        write_video(tmp_path / name, clip(auto_gain=True)[:160])
        rows += [
            f"{name},{time},{value}"
            for time, value in zip(breaths.times[::5], breaths.volume[::5], strict=True)
        ]
    (tmp_path / "belt.csv").write_text("\n".join(rows))
    code, text = respiration(
        "train",
        "motion_cnn",
        "--data",
        tmp_path / "belt.csv",
        "--start",
        "shipped",
        "--steps",
        1,
        "--output",
        tmp_path / "out",
        "--detector",
        "yolo",
    )
    assert code == 0 and "3 examples; training on 1 people, holding out 1" in text


def test_fused_is_fine_tuned_on_breath_times_and_then_runs(respiration, tmp_path):
    names, onsets = ("anna.mp4", "ben.mp4"), true_breaths(scene(), 0).onsets
    for name in names:
        write_video(tmp_path / name, clip(auto_gain=True))
    rows = [f"{name},{onset}" for name in names for onset in onsets]
    (tmp_path / "breaths.csv").write_text("\n".join(["file,breath_s", *rows]))
    options = ["--data", tmp_path / "breaths.csv", "--roi", CHEST, "--output", tmp_path / "out"]
    code, text = respiration("train", "fused", *options, "--start", "shipped", "--steps", 2)
    assert code == 0 and "training on 1 people, holding out 1" in text
    weights = str(tmp_path / "out/fused.onnx")
    assert rate_of(tmp_path / "ben.mp4", weights=weights) == the_clean_rate()


def test_a_users_classes_set_the_role(respiration, tmp_path):
    for part in ("images", "labels"):
        (tmp_path / part).mkdir()
    (tmp_path / "classes.txt").write_text("Clinician\nface\nchest\n")
    for seed in (1, 2):
        renderer = Renderer(scene(seed=seed, camera={"auto_gain": True}))
        cv2.imwrite(str(tmp_path / f"images/p{seed}_0.png"), next(renderer.frames()).image)
        rows = ["0 0.5 0.55 0.45 0.9", "1 0.5 0.27 0.16 0.28", "2 0.5 0.72 0.37 0.56"]
        (tmp_path / f"labels/p{seed}_0.txt").write_text("\n".join(rows))
    assert (
        respiration(
            "train",
            "yolo",
            "--data",
            tmp_path,
            "--start",
            "shipped",
            "--steps",
            3,
            "--output",
            tmp_path / "out",
        )[0]
        == 0
    )
    picture = Preparer(Settings()).prepare(clip()[0])
    assert [
        found.role for found in HeadFinder("yolo", str(tmp_path / "out/yolo.onnx")).find(picture)
    ] == [Role.ATTENDANT]
