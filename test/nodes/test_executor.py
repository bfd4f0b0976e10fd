import subprocess
import sys

import pytest
from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from respiration_ros.nodes.base.executor import PollingExecutor


def test_a_service_is_answered_while_a_topic_never_rests(graph):
    graph.executor.remove_node(graph.node)
    graph.executor = PollingExecutor(graph.context)
    graph.executor.add_node(graph.node)
    publisher, heard = graph.node.create_publisher(Empty, "busy", 1), graph.collect(Empty, "busy")
    graph.node.create_timer(0.002, lambda: publisher.publish(Empty()))
    graph.node.create_service(Trigger, "ask", lambda *_: Trigger.Response(message="here"))
    assert graph.call(Trigger, "ask").message == "here"
    assert heard


@pytest.mark.parametrize("name", ["rate_estimator", "monitor"])
def test_a_node_that_sees_no_images_loads_no_library_for_them(name):
    program = f"import sys, respiration_ros.nodes.{name}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "rclpy" in loaded and not {"cv2", "av", "onnxruntime"} & set(loaded)
