"""More than one camera, and more than one machine."""

import os
import shutil
import subprocess
import sys

import pytest
from support.bags import write_bag
from support.clips import CHEST, clip, scene, the_clean_rate
from support.graph import Graph

from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing


def test_two_cameras_in_two_namespaces(graph, tmp_path_factory):
    other = Graph(tmp_path_factory.mktemp("other"))
    quick = Renderer(scene(14, breathing=Breathing(rate_bpm=30, unevenness=0.01))).frames()
    try:
        graph.start("pipeline", source=write_bag(graph.folder / "a", clip()[:150]), roi=CHEST)
        other.start("pipeline", source=write_bag(other.folder / "a", quick), roi=CHEST)
        graph.wait(lambda: len(graph.rates()) > 4)
        other.wait(lambda: len(other.rates()) > 3)
    finally:
        other.close()
    assert graph.rates()[-1] == the_clean_rate()
    assert other.rates() == pytest.approx([30] * len(other.rates()), abs=1)


@pytest.fixture
def hosts():
    """Two network namespaces, joined to each other and to nothing else."""
    if os.geteuid() or not shutil.which("ip"):
        pytest.skip("network namespaces need root and iproute2")
    one, two = names = [f"resp{os.getpid()}{letter}" for letter in "ab"]
    commands = [
        f"netns add {one}",
        f"netns add {two}",
        f"link add wire netns {one} type veth peer name wire netns {two}",
    ]
    for number, name in enumerate(names, 1):
        settings = (
            f"addr add 192.0.2.{number}/24 dev wire",
            "link set lo up",
            "link set wire up",
            "route add 224.0.0.0/4 dev wire",
        )
        commands += [f"-n {name} {setting}" for setting in settings]
    try:
        if any(subprocess.run(["ip", *command.split()]).returncode for command in commands):
            pytest.skip("network namespaces cannot be made here")
        discovery = ["ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", "ROS_LOCALHOST_ONLY=0"]
        yield [["ip", "netns", "exec", name, "env", *discovery] for name in names]
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name])


LISTENER = """
import rclpy, sys
from respiration_ros.msg import VitalSigns
rclpy.init()
node = rclpy.create_node("listener", namespace=sys.argv[1])
rates = []
node.create_subscription(VitalSigns, "vital_signs", lambda m: rates.append(m.rate_bpm), 10)
while sum(rate > 0 for rate in rates) < 5:
    rclpy.spin_once(node)
print(rates[-1])
"""


def test_the_camera_on_one_host_and_the_rest_on_another(hosts, graph):
    graph.start("pipeline", prefix=hosts[1], flags=["--no-driver"], roi=CHEST)
    graph.start("camera_driver", prefix=hosts[0], source=write_bag(graph.folder / "a", clip()))
    listener = subprocess.run(
        [*hosts[1], sys.executable, "-c", LISTENER, graph.namespace],
        capture_output=True,
        text=True,
        timeout=90,
    )
    assert float(listener.stdout) == the_clean_rate()
    sent = subprocess.check_output([*hosts[0], "cat", "/sys/class/net/wire/statistics/tx_bytes"])
    assert int(sent) > 100 * clip()[0].image.nbytes
