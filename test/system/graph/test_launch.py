"""The launch file. These tests need the real `ros2 launch`, which the ROS wheels lack."""

import os
import re
import shutil
import signal
import subprocess
from importlib.util import find_spec
from pathlib import Path
from urllib.request import urlopen

import pytest
from respiration_ros.msg import Status
from std_srvs.srv import SetBool
from support.bags import read_topic
from support.clips import CHEST, ROOT, clip, the_clean_rate
from support.graph import STAGES

pytest.importorskip("launch_ros", reason="launch_ros is not installed")
pytestmark = pytest.mark.skipif(
    not shutil.which("ros2"), reason="the ros2 command is not installed"
)

LAUNCH = ["ros2", "launch", "respiration_ros", "respiration.launch.py"]


def launch(graph, *arguments):
    settings = graph.folder / "as typed.yaml"
    settings.write_text(
        f"apnea_s: 15\nzones:\n  Chair 1:\n    region: [{CHEST}]\n    watch: yes\ndetector: none\n",
        "utf-16",
    )
    graph.spawn(
        "launch", [*LAUNCH, f"namespace:={graph.namespace}", f"params_file:={settings}", *arguments]
    )


@pytest.mark.parametrize("composed", ["true", "false"])
def test_with_another_drivers_topic(graph, composed):
    launch(graph, f"image_topic:={graph.namespace}/theirs", f"composed:={composed}")
    camera = graph.camera(topic="theirs")
    graph.wait_until_active("rate_estimator")
    graph.play(camera, clip())
    assert graph.rates()[-1] == the_clean_rate()
    assert graph.vitals[-1].zone == "Chair 1"
    names = graph.node.get_node_names_and_namespaces()
    assert ("detector", graph.namespace) in names
    assert ("camera_driver", graph.namespace) not in names


@pytest.mark.parametrize(
    "victim", ["camera_driver", "detector", "signal_extractor", "rate_estimator"]
)
def test_a_killed_node_is_respawned_and_vitals_return(graph, victim):
    launch(graph, "source:=sim:cabin", "composed:=false")
    graph.wait(lambda: ("warming_up", "") in graph.states())
    started = next(
        line for line in graph.log("launch").splitlines() if f"[{victim}-" in line and "pid" in line
    )
    os.kill(int(started.rsplit("[", 1)[1].rstrip("]")), signal.SIGKILL)
    graph.wait(
        lambda: (
            graph.log("launch").count("process started")
            > len(graph.log("launch").split("has died")[0].split("process started")) - 1
        )
    )
    graph.vitals.clear()
    graph.wait(graph.rates)


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("source:=missing.mp4", "does not exist"),
        ("composed:=perhaps", "true or false"),
        (f"record:={ROOT}", "already exists"),
        ("image_topc:=/eye", "Did you mean 'image_topic'"),
        *([] if shutil.which("rviz2") else [("rviz:=true", "needs RViz")]),
    ],
)
def test_bad_arguments_start_nothing(argument, message):
    done = subprocess.run([*LAUNCH, argument], capture_output=True, text=True, timeout=60)
    output = done.stdout + done.stderr
    assert done.returncode != 0
    assert message in output
    assert "Traceback" not in output and "process started" not in output


def test_a_killed_graph_comes_back_armed_and_leaves_no_password_on_disk(graph):
    statuses, url = graph.collect(Status, "status"), "rtsp://me:sesame@127.0.0.1:9/live"
    graph.spawn("launch", [*LAUNCH, f"namespace:={graph.namespace}", f"source:={url}"])
    graph.wait(lambda: statuses)
    assert graph.call(SetBool, "arm", data=True).success
    pid = re.search(r"pipeline-\d+\]: process started with pid \[(\d+)", graph.log("launch"))[1]
    words = Path(f"/proc/{pid}/cmdline").read_text().split("\0")
    parameters = Path(words[words.index("--params-file") + 1]).read_text()
    assert "127.0.0.1:9" in parameters and "sesame" not in parameters
    os.kill(int(pid), signal.SIGKILL)
    graph.wait(lambda: graph.log("launch").count("process started") == 2)
    statuses.clear()
    graph.wait(lambda: statuses)
    assert statuses[0].armed


@pytest.mark.skipif(not find_spec("ros2bag"), reason="rosbag2 is not installed")
def test_a_recorded_bag_plays_back_with_its_rate(graph, tmp_path):
    bag, topic = tmp_path / "night", f"{graph.namespace}/theirs"
    launch(graph, f"image_topic:={topic}", f"record:={bag}", "record_images:=true")
    camera = graph.camera(topic="theirs")
    graph.wait(lambda: camera.get_subscription_count() == 3)
    graph.play(camera, clip(), speed=2)
    graph.stop("launch")
    assert read_topic(bag, f"{graph.namespace}/vital_signs")[-1].subject_id == 1
    assert list(bag.glob("*.mcap"))

    graph.node.destroy_publisher(camera)
    graph.spin(1)
    graph.diagnostics.clear()
    launch(graph, f"image_topic:={topic}")
    graph.wait_until_active(*STAGES)
    graph.vitals.clear()
    graph.spawn("player", ["ros2", "bag", "play", bag, "--delay", "2", "--topics", topic])
    graph.wait(lambda: len(graph.rates()) >= 5)
    assert graph.rates()[-1] == the_clean_rate()


BRING_UP = """
launch:
- arg: {name: params_file, default: "%s"}
- group:
  - push-ros-namespace: {namespace: "%s"}
  - set_parameter: {name: wheel_base, value: "0.5"}
  - include:
      file: $(find-pkg-share respiration_ros)/launch/respiration.launch.py
      arg: [{name: namespace, value: ""}, {name: source, value: "sim:tiny"}]
  - arg: {name: composed, default: theirs}
  - log: {message: "composed is $(var composed)"}
"""


def test_included_from_a_robots_own_launch_file(graph, tmp_path):
    (theirs := tmp_path / "robot.yaml").write_text("amcl: {ros__parameters: {alpha1: 0.2}}")
    (path := tmp_path / "robot.launch.yaml").write_text(BRING_UP % (theirs, graph.namespace))
    graph.spawn("launch", [*LAUNCH[:2], path])
    graph.wait(lambda: ("warming_up", "") in graph.states())
    assert "composed is theirs" in graph.log("launch")


@pytest.mark.parametrize("images", [False, True])
def test_images_are_recorded_only_when_asked(tmp_path, images):
    from launch.launch_description_sources import get_launch_description_from_python_launch_file

    from launch import LaunchContext

    context = LaunchContext()
    context.launch_configurations.update(
        record=str(tmp_path / "a bag"), record_images=str(images), ros_namespace="/robot"
    )
    *declarations, build = get_launch_description_from_python_launch_file(
        str(ROOT / "launch/respiration.launch.py")
    ).entities
    for declaration in declarations:
        declaration.execute(context)
    command = [
        "".join(part.perform(context) for part in word) for word in build.execute(context)[-1].cmd
    ]
    assert " ".join(command[:6]) == "ros2 bag record --storage mcap --output"
    assert command[6] == str(tmp_path / "a bag")
    assert "/robot/respiration/vital_signs" in command
    assert ("/robot/respiration/image_raw" in command) == images


@pytest.mark.parametrize("composed", ["true", "false"])
def test_the_live_page_is_served(graph, composed):
    launch(
        graph, "source:=sim:lepton", "dashboard:=true", "dashboard_port:=0", f"composed:={composed}"
    )
    graph.wait(lambda: graph.status("dashboard").get("address"))
    address = graph.status("dashboard")["address"]
    graph.wait(lambda: urlopen(f"{address}picture.jpg").status == 200)
    graph.wait(lambda: b"Chair 1" in urlopen(f"{address}state").read())
