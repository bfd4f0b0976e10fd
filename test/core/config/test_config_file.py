import pytest
from support.clips import ROOT

from respiration_ros.core.config.config_file import read_parameters
from respiration_ros.pipeline import RespirationError, Settings, Zone, load_settings

ROS_FORM = """/**:
  ros__parameters:
    apnea_s: 15
    zones:
      Bébé:
        region: [0, 0, 0.5, 1]
"""
EXPECTED = Settings(apnea_s=15.0, zones=(Zone("Bébé", (0, 0, 0.5, 1)),))


@pytest.mark.parametrize(
    "data",
    [
        ROS_FORM.encode(),
        ROS_FORM.encode("utf-8-sig"),
        ROS_FORM.encode("utf-16"),
        ROS_FORM.encode("utf-16-le"),
        ROS_FORM.replace("\n", "\r\n\r\n").encode(),
        ROS_FORM.replace("apnea_s", "Apnea_S").replace("region", "REGION").encode(),
        (ROS_FORM + "lidar:\n  ros__parameters:\n    frame_id: laser\n").encode(),
        "apnea_s: '15.0'\nzones:\n  Bébé: 0,0,0.5,1\n".encode(),
        "a: {detector: {ros__parameters: {apnea_s: 15, zones.Bébé.region: '0,0,.5,1'}}}".encode(),
    ],
)
def test_configuration_as_people_save_it(tmp_path, data):
    (tmp_path / "c.yaml").write_bytes(data)
    assert load_settings(tmp_path / "c.yaml") == EXPECTED


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"apnoea_s: 15", "Did you mean 'apnea_s'"),
        (b"apnea_s: 2", "from 10 to 30"),
        (b"apnea_s: .nan", "give a number"),
        (b"apnea_s: 15\napnea_s: 20", "twice"),
        (b"zones:\n  bed:\n    regoin: 0,0,1,1", "Did you mean 'region'"),
        (b"zones:\n  bed: 10,10,300,200", "shares of the image"),
        (b"zones:\n\tbed: 0,0,1,1", "line 2"),
        (b"detecter:\n  ros__parameters:\n    max_subjects: 2", "Did you mean 'detector'"),
        (
            b"a/detector: {ros__parameters: {fps: 0}}\nb/detector: {ros__parameters: {fps: 9}}",
            "two values",
        ),
        (b"zones: {cot: {region: '0,0,1,1', rate_low_bpm: 30, rate_high_bpm: 20}}", "the lower"),
        (b"camera_profile: custom", "temperature_scale"),
        (ROS_FORM.encode("cp1252"), "Save the file as UTF-8"),
        (b"zones:\n" + b"".join(b"  z%d: 0,0,1,1\n" % n for n in range(33)), "32 or fewer"),
    ],
)
def test_bad_configuration_names_the_cause(tmp_path, data, message):
    (tmp_path / "c.yaml").write_bytes(data)
    with pytest.raises(RespirationError, match=message):
        load_settings(tmp_path / "c.yaml")


def test_zone_names_that_look_like_other_types_stay_text(tmp_path):
    (tmp_path / "c.yaml").write_text("zones:\n  no: 0,0,1,1\n  01: 0,0,1,1\n")
    assert [zone.name for zone in load_settings(tmp_path / "c.yaml").zones] == ["no", "01"]


@pytest.mark.parametrize("name", ["cabin", "bedside", "cot", "robot"])
def test_the_ready_configurations_load(name):
    assert load_settings(ROOT / "config" / f"{name}.yaml") != Settings()


@pytest.mark.parametrize("name", ["cabin", "cot"])
def test_the_shipped_files_remind(name):
    assert load_settings(name).remind_s == 90


def test_the_rear_bench_has_both_limits_of_the_cot():
    bench, cot = load_settings("cabin").zones[-1], load_settings("cot")
    assert (bench.rate_low_bpm, bench.rate_high_bpm) == (cot.rate_low_bpm, cot.rate_high_bpm)


@pytest.mark.parametrize(("namespace", "expected"), [("/front", {"apnea_s": 15}), ("/rear", {})])
def test_a_robots_file_applies_only_to_the_namespace_that_it_names(tmp_path, namespace, expected):
    ours = "/front/**: {ros__parameters: {apnea_s: 15}}\n"
    (path := tmp_path / "c.yaml").write_text(ours + "lidar: {ros__parameters: {range: 9}}")
    assert read_parameters(path, namespace=namespace) == (expected, {})
    path.write_text(ours)
    assert read_parameters(path, namespace=namespace) == ({"apnea_s": 15}, {})
