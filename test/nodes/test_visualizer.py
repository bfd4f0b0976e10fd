import ast
import json

import numpy as np
import pytest
import yaml
from respiration_ros.msg import LocationArray
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Image
from std_msgs.msg import Float32
from support.clips import CHEST, ROOT, clip, the_clean_rate
from visualization_msgs.msg import Marker, MarkerArray

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.display.board import Board
from respiration_ros.imaging.lens import Lens
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.messages.markers import Markers
from respiration_ros.nodes.messages.view_frame import upright
from respiration_ros.tracking.locations import Locator

TYPES = {
    "rviz_default_plugins/Image": "sensor_msgs/msg/Image",
    "rviz_default_plugins/MarkerArray": "visualization_msgs/msg/MarkerArray",
    "rqt_image_view": "sensor_msgs/msg/Image",
    "rqt_plot": "std_msgs/msg/Float32",
}


def topics_in_the_layouts():
    rviz = yaml.safe_load((ROOT / "config/respiration.rviz").read_text())
    for display in rviz["Visualization Manager"]["Displays"]:
        yield display["Topic"]["Value"], TYPES[display["Class"]]
    plugins = json.loads((ROOT / "config/respiration.perspective").read_text())["groups"][
        "pluginmanager"
    ]["groups"]
    for name, plugin in plugins.items():
        keys = plugin["groups"]["plugin"]["keys"]
        topic = ast.literal_eval((keys.get("topic") or keys["topics"])["repr"])
        yield topic.removeprefix("/respiration/").removesuffix("/data"), TYPES[name.split("__")[1]]


def test_it_idles_until_watched_then_publishes_what_the_layouts_name(graph):
    graph.start("pipeline", flags=["--no-driver"], roi=CHEST)
    camera = graph.camera()
    graph.wait(lambda: graph.status("visualizer").get("message") == "idle")
    assert camera.get_subscription_count() == 2
    named = list(topics_in_the_layouts())
    assert len(named) == 5
    for topic, kind in named:
        assert [one.topic_type for one in graph.node.get_publishers_info_by_topic(topic)] == [kind]

    overlays, markers = graph.collect(Image, "overlay"), graph.collect(MarkerArray, "markers")
    wave, rate = graph.collect(Float32, "primary/waveform"), graph.collect(Float32, "primary/rate")
    locations = graph.collect(LocationArray, "locations")
    graph.wait(lambda: camera.get_subscription_count() == 3)
    graph.play(camera, clip(), speed=2)

    assert (overlays[-1].encoding, overlays[-1].height) == ("rgb8", 480)
    assert rate[-1].data == the_clean_rate()
    assert (
        np.nanmax([one.data for one in wave[-40:]])
        > 0.6
        > -0.6
        > np.nanmin([one.data for one in wave[-40:]])
    )
    spheres = [array.markers[0] for array in markers[-40:]]
    assert np.ptp([sphere.scale.x for sphere in spheres]) > 0.05
    assert spheres[-1].header.frame_id == "camera"
    assert spheres[-1].pose.position in [one.locations[0].position for one in locations[-3:]]
    label = markers[-1].markers[1]
    assert "/min" in label.text and 0 < label.scale.x < label.scale.z / 2
    assert [one.text for one in markers[-1].markers if one.ns == "zone"] == ["alive"]
    graph.wait(lambda: np.isnan(rate[-1].data), 10)


def test_markers_are_where_locations_say_and_are_removed_when_the_person_leaves():
    markers, board, header = Markers(), Board(), build.header(0, "camera")
    locator = Locator(Lens.from_field_of_view((160, 120), 57), (120, 160))
    board.set_subjects(Subjects(0, (Subject(7, body=Box(0, 0, 50, 50)),)))
    sphere = markers.build(board, 0, locator, {7: np.array([0.1, 0.2, 4])}, header).markers[0]
    assert (sphere.type, sphere.pose.position.z) == (Marker.SPHERE, 4)
    board.set_subjects(Subjects(1, ()))
    left = markers.build(board, 1, locator, {}, header).markers
    assert {(one.ns, one.id, one.action) for one in left} == {
        ("breath", 7, Marker.DELETE),
        ("label", 7, Marker.DELETE),
    }


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
def test_the_view_frame_looks_ahead_with_the_pictures_top_up(rotate):
    shape, turn = (100, 100), upright(rotate)
    top = Lens.from_field_of_view(shape, 90).rays(np.array([[50.0, 0]]), shape, rotate)
    seen = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).inv().apply(top)
    assert seen[0] == pytest.approx([1, 0, 1])
