import signal

from sensor_msgs.msg import Image
from support.clips import CHEST


def test_the_pipeline_still_publishes_images_for_others(graph):
    graph.start("pipeline", source="sim:lepton", roi=CHEST)
    images = graph.collect(Image, "image_raw")
    graph.wait(lambda: len(images) > 3 and ("warming_up", "") in graph.states())
    assert (images[0].encoding, images[0].width) == ("mono16", 160)
    assert "simulated" in graph.log("pipeline")
    graph.wait(lambda: "simulated" in graph.status("camera_driver").get("message", ""))
    assert graph.stop("pipeline", signal.SIGTERM) == 0
