import pytest
from support.clips import ROOT

from respiration_ros.core.config.redaction import redacted
from respiration_ros.core.config.settings import PARAMETERS
from respiration_ros.detection.catalogue import DETECTORS
from respiration_ros.papers.catalogue import METHODS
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


@pytest.mark.parametrize(
    "url",
    [
        "http://c/v?user=a@b.c&pw=secret",
        "http://c/?password=p@secret",
        "rtsp:/me:secret@cam",
        "me:secret@cam",
    ],
)
def test_passwords_in_odd_urls_are_hidden(url):
    assert "secret" not in redacted(url)


def test_zone_names_that_look_like_other_types_stay_text(tmp_path):
    (tmp_path / "c.yaml").write_text("zones:\n  no: 0,0,1,1\n  01: 0,0,1,1\n")
    assert [zone.name for zone in load_settings(tmp_path / "c.yaml").zones] == ["no", "01"]


@pytest.mark.parametrize("name", ["cabin", "bedside", "cot", "robot"])
def test_the_ready_configurations_load(name):
    assert load_settings(ROOT / "config" / f"{name}.yaml") != Settings()


def test_every_choice_has_an_implementation():
    assert set(PARAMETERS["method"].choices) == {"fused", *METHODS}
    assert set(PARAMETERS["detector"].choices) == set(DETECTORS)


@pytest.mark.parametrize(
    "url",
    [
        "rtsp://me:s3cret@cam/a",
        "rtsp://me:s3@c/ret@cam",
        "http://cam/v?pwd=s3cret",
        "rtsp://cam/user=a_password=s3cret_channel=1",
    ],
)
def test_passwords_are_hidden(url):
    assert "s3" not in redacted(url) and "ret" not in redacted(url)
    assert "cam" in redacted(url)
