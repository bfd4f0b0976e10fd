from math import inf

from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from respiration_ros.nodes.base import executor
from respiration_ros.nodes.base.executor import PollingExecutor


def use_polling_executor(graph):
    graph.executor.remove_node(graph.node)
    graph.executor = PollingExecutor(graph.context)
    graph.executor.add_node(graph.node)


def test_a_service_is_answered_while_a_topic_never_rests(graph):
    use_polling_executor(graph)
    publisher, received = (
        graph.node.create_publisher(Empty, "busy", 1),
        graph.collect(Empty, "busy"),
    )
    graph.node.create_timer(0.002, lambda: publisher.publish(Empty()))
    graph.node.create_service(Trigger, "ask", lambda *_: Trigger.Response(message="here"))
    assert graph.call(Trigger, "ask").message == "here"
    assert received


def test_rclpy_leaves_a_service_waiting_until_the_next_poll(graph, monkeypatch):
    """This fails if rclpy stops asking `can_execute` what to put in its wait set."""
    use_polling_executor(graph)
    monkeypatch.setattr(executor, "POLL_S", inf)
    graph.node.create_service(Trigger, "ask", lambda *_: Trigger.Response())
    client = graph.node.create_client(Trigger, "ask")
    publisher, received = graph.node.create_publisher(Empty, "a", 1), graph.collect(Empty, "a")
    assert client.wait_for_service(10)
    future = client.call_async(Trigger.Request())
    publisher.publish(Empty())
    graph.wait(lambda: received, 10)
    graph.spin(0.1)
    assert not future.done()
    monkeypatch.setattr(executor, "POLL_S", 0)
    graph.wait(future.done, 10)
