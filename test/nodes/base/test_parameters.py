from rcl_interfaces.srv import DescribeParameters
from rclpy.parameter import Parameter

from respiration_ros.nodes.base.stage_node import StageNode


def test_parameters_are_described_converted_and_checked(graph):
    graph.start("rate_estimator", apnea_s=15)
    assert repr(graph.get("rate_estimator", "apnea_s")) == "15.0"
    described = graph.call(
        DescribeParameters, "rate_estimator/describe_parameters", names=["apnea_s"]
    ).descriptors[0]
    assert "apnea" in described.description
    assert described.floating_point_range[0].from_value == 10
    assert graph.set("rate_estimator", apnea_s=3)
    assert not graph.set("rate_estimator", apnea_s=20)
    graph.wait(lambda: "Parameters changed" in graph.log("rate_estimator"))


def set_value(node, name, value):
    """Returns why the node refused, or an empty string."""
    return node.set_parameters([Parameter(name, value=value)])[0].reason


def test_a_node_refuses_what_is_not_its_own_to_set(graph):
    monitor = graph.host(StageNode, "monitor")
    assert set_value(monitor, "armed", True) == "" and monitor.parameter_store.settings.armed
    assert "Did you mean 'armed'" in set_value(monitor, "armd", True)
    assert "of rate_estimator" in set_value(monitor, "apnea_s", 15.0)
    assert "at the start" in set_value(monitor, "state_file", "a.json")
    assert "zones.NAME.region" in set_value(monitor, "zones.cot.regoin", "0,0,1,1")
    assert monitor.parameter_store.changes == {"armed": True}


def test_a_source_with_a_login_cannot_be_set_at_run_time(graph):
    driver = graph.host(StageNode, "camera_driver")  # The base class never opens its source.
    assert set_value(driver, "source", "rtsp://camera.invalid/live") == ""
    assert "Anybody could read" in set_value(driver, "source", "rtsp://a:b@camera.invalid/live")


def test_an_empty_region_removes_its_zone(graph):
    monitor = graph.host(StageNode, "monitor", **{"zones.cot.region": "0,0,1,1"})
    assert [zone.name for zone in monitor.parameter_store.settings.zones] == ["cot"]
    assert set_value(monitor, "zones.cot.region", "") == ""
    assert not monitor.parameter_store.settings.zones
