from sensor_msgs.msg import Image
from support.clips import clip

from respiration_ros.pipeline import load_settings


def test_zones_reads_a_topic(graph, tmp_path):
    camera, path = graph.node.create_publisher(Image, "image_raw", 50), tmp_path / "a.yaml"
    command = ["respiration", "zones", camera.topic_name, "--seconds", "4", "--output", path]
    graph.spawn("zones", command)
    graph.wait(camera.get_subscription_count)
    graph.play(camera, clip()[:60], speed=1)
    assert graph.processes["zones"].wait(90) == 0
    assert "zone_1: cannot tell" in graph.log("zones")
    assert len(load_settings(path).zones) == 1
