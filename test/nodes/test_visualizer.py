import ast
import json

import numpy as np
import yaml
from respiration_ros.msg import LocationArray
from sensor_msgs.msg import Image
from std_msgs.msg import Float32
from support.clips import CHEST, ROOT, clip, the_clean_rate
from visualization_msgs.msg import MarkerArray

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
