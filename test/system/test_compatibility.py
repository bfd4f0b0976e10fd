"""What the releases have promised."""

import shutil

import pytest
from support.clips import ROOT

from respiration_ros import pipeline
from respiration_ros.core.config.settings import PARAMETERS
from respiration_ros.monitoring.state_file import StateFile
from respiration_ros.output.tables import COLUMNS
from respiration_ros.report.exports import BREATH_COLUMNS, WAVEFORM_COLUMNS

MESSAGES = {
    "Alert": (
        "uint32 id, string kind, uint32 subject_id, string zone, builtin_interfaces/Time onset, "
        "bool active, bool acknowledged, string detail"
    ),
    "Location": (
        "uint32 subject_id, geometry_msgs/Point position, float32 range_std_m, bool from_depth"
    ),
    "LocationArray": "std_msgs/Header header, Location[] locations",
    "Status": (
        "std_msgs/Header header, VitalSigns[] subjects, ZoneStatus[] zones, Alert[] alerts, bool "
        "armed, bool simulated"
    ),
    "ZoneStatus": (
        "string name, string occupancy, uint32[] subject_ids, builtin_interfaces/Time since"
    ),
    "RespiratorySignal": (
        "std_msgs/Header header, uint32 subject_id, string method, float32 sample_rate_hz, "
        "float32[] samples, string unit, float32 quality, float32 noise, string reason, float32"
        " skin_temperature_c, float32 ambient_temperature_c"
    ),
    "Subject": (
        "uint32 id, string zone, uint8 role, float32 confidence, sensor_msgs/RegionOfInterest "
        "body, sensor_msgs/RegionOfInterest face, sensor_msgs/RegionOfInterest nose, "
        "sensor_msgs/RegionOfInterest chest"
    ),
    "SubjectArray": ("std_msgs/Header header, Subject[] subjects"),
    "Breath": (
        "std_msgs/Header header, uint32 subject_id, float32 inhale_s, float32 exhale_s, "
        "float32 depth"
    ),
    "VitalSigns": (
        "std_msgs/Header header, uint32 subject_id, string zone, string state, string reason, "
        "string method, float32 rate_bpm, float32 confidence, float32 depth, uint8 pattern, "
        "float32 seconds_since_breath, float32 skin_temperature_c, float32 temperature_trend_k,"
        " bool attendant_present"
    ),
}


@pytest.mark.parametrize("name", MESSAGES)
def test_a_released_message_keeps_its_fields(name):
    lines = [
        line.split("#")[0].strip() for line in (ROOT / f"msg/{name}.msg").read_text().split("\n")
    ]
    assert ", ".join(line for line in lines if line and "=" not in line) == MESSAGES[name]


def test_the_tables_keep_their_columns():
    assert ",".join(COLUMNS) == (
        "time_s,subject_id,zone,state,reason,method,rate_bpm,confidence,depth,pattern,"
        "seconds_since_breath,skin_temperature_c,temperature_trend_k,attendant_present"
    )
    assert ",".join(BREATH_COLUMNS) == "time_s,subject_id,zone,inhale_s,exhale_s,depth"
    assert ",".join(WAVEFORM_COLUMNS) == "time_s,subject_id,zone,waveform"


def test_the_names_and_parameters_remain():
    names = (
        "Frame Pattern Pipeline RespirationError Settings State Vitals Zone analyze load_settings"
    )
    assert set(names.split()) <= set(pipeline.__all__)
    parameters = (
        "source fps topic loop frame_id width height image_transport camera_profile rotate roi "
        "temperature_scale temperature_offset modality detector detector_weights max_subjects "
        "detection_period_s method weights apnea_s anonymize field_of_view_deg autostart "
        "track armed rate_low_bpm rate_high_bpm unmonitored_s remind_s state_file pixel_format "
        "depth_topic detections_topic dashboard_address dashboard_port"
    )
    assert set(parameters.split()) <= set(PARAMETERS)


def test_a_state_file_of_format_1_opens_whole(tmp_path):
    path = shutil.copy(ROOT / "test/monitoring/state_format_1.json", tmp_path)
    saved = StateFile(path, "/respiration/monitor").load()
    assert [one.alert.kind for one in saved.alerts] == ["left_behind", "apnea"]
    assert (saved.people[0].track.zone, saved.values["armed"].value) == ("rear", True)
