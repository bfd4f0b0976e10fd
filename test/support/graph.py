"""Starts the real executables as processes, and talks to them over DDS."""

import os
import signal
import subprocess
import time
import uuid
from pathlib import Path
from unittest import mock

import rclpy
from ament_index_python import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from respiration_ros.msg import VitalSigns
from sensor_msgs.msg import Image

from respiration_ros.nodes.base.dds_profile import use_profile
from respiration_ros.nodes.messages.image_output import serialized_image

STAGES = ("detector", "signal_extractor", "rate_estimator")


def image_message(image, stamp, frame_id):
    return deserialize_message(serialized_image(image, stamp, frame_id), Image)


class Graph:
    """A namespace with the processes of one test, and a probe node that observes them.

    `vitals` and `diagnostics` collect messages while `spin` or `wait` runs.
    """

    def __init__(self, folder):
        self.namespace = f"/test_{uuid.uuid4().hex[:8]}"
        self.folder, self.processes, self._hosted = folder, {}, []
        self.context = rclpy.Context()
        self.context.init()
        # The probe acts as a camera's driver, so it uses the profile, as the manual asks. Without
        # it, a reader that is killed can block the images for the others.
        with mock.patch.dict(os.environ):
            use_profile()
            self.node = rclpy.create_node("probe", namespace=self.namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.vitals = self.collect(VitalSigns, "vital_signs")
        self.diagnostics = self.collect(DiagnosticArray, "/diagnostics")

    def collect(self, kind, topic):
        """Subscribes to a topic, and returns the list that its messages are added to."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, 200)
        return messages

    def start(self, *executables, prefix=(), flags=(), **parameters):
        for name in executables:
            path = Path(get_package_prefix("respiration_ros")) / "lib" / "respiration_ros" / name
            command = [*prefix, path, *flags, "--ros-args", "-r", f"__ns:={self.namespace}"]
            command += [
                part for key, value in parameters.items() for part in ("-p", f"{key}:={value}")
            ]
            self.spawn(name, command)

    def host(self, node_class, *arguments, **parameters):
        """Returns a node that runs in this process, which starts far sooner than an executable."""
        node = node_class(
            *arguments,
            context=self.context,
            cli_args=["--ros-args", "-r", f"__ns:={self.namespace}"],
            parameter_overrides=[Parameter(key, value=value) for key, value in parameters.items()],
        )
        self.executor.add_node(node)
        self._hosted.append(node)
        return node

    def spawn(self, name, command):
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(command, stdout=log, stderr=log)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def status(self, name):
        """Returns the node's latest diagnostics as a dictionary, empty before the first."""
        for status in (entry for array in self.diagnostics[::-1] for entry in array.status):
            if status.name == f"{self.namespace}/{name}":
                return {"message": status.message} | {
                    pair.key: pair.value for pair in status.values
                }
        return {}

    def messages_of(self, name):
        """Returns every message that the node has given in its diagnostics."""
        return {
            status.message
            for array in self.diagnostics
            for status in array.status
            if status.name == f"{self.namespace}/{name}"
        }

    def wait_until_active(self, *names):
        self.wait(
            lambda: all(
                self.status(name).get("message", "not active") != "not active" for name in names
            )
        )

    def wait(self, condition, seconds=90):
        deadline = time.monotonic() + seconds
        while not condition():
            logs = {name: self.log(name)[-1500:] for name in self.processes}
            assert time.monotonic() < deadline, (self.states()[-20:], logs)
            self.spin(0.05)

    def spin(self, seconds):
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self.executor.spin_once(timeout_sec=left)

    def states(self):
        return [(vitals.state, vitals.reason) for vitals in self.vitals]

    def rates(self):
        return [vitals.rate_bpm for vitals in self.vitals if vitals.state == VitalSigns.BREATHING]

    def camera(self, kind=Image, topic="image_raw", reliability=ReliabilityPolicy.RELIABLE):
        """Returns a publisher of images, once the detector and the extractor have subscribed."""
        publisher = self.node.create_publisher(
            kind, topic, QoSProfile(depth=50, reliability=reliability)
        )

        def matched():
            readers = self.node.get_subscriptions_info_by_topic(publisher.topic_name)
            return sum(reader.qos_profile.reliability == reliability for reader in readers) >= 2

        self.wait(lambda: matched() and publisher.get_subscription_count() >= 2)
        # The estimator reads no images, and may still be starting.
        self.wait_until_active("rate_estimator")
        return publisher

    def play(self, publisher, frames, speed=3.0, make=None, each=None):
        """Publishes the frames at `speed` times real time, with 1000 s added to their stamps.

        `make` builds a frame's message in another way, and `each` is called after every frame.
        """
        make = make or (lambda frame: serialized_image(frame.image, 1000 + frame.stamp, "camera"))
        started = time.monotonic()
        for frame in frames:
            self.spin(started + (frame.stamp - frames[0].stamp) / speed - time.monotonic())
            publisher.publish(make(frame))
            if each:
                each(frame)
        self.spin(0.4)

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        assert client.wait_for_service(30)
        # A request can be lost while the two sides are still discovering each other.
        self.spin(0.3)
        future = client.call_async(kind.Request(**fields))
        self.wait(future.done, 30)
        return future.result()

    def set(self, name, **values):
        """Sets parameters of a node. Returns why it refused, or an empty string if it did not."""
        changes = [Parameter(key, value=value).to_parameter_msg() for key, value in values.items()]
        results = self.call(SetParameters, f"{name}/set_parameters", parameters=changes).results
        return "".join(result.reason or "refused" for result in results if not result.successful)

    def get(self, name, parameter):
        found = self.call(GetParameters, f"{name}/get_parameters", names=[parameter]).values[0]
        return parameter_value_to_python(found)

    def stop(self, name, how=signal.SIGINT):
        self.processes[name].send_signal(how)
        return self.processes[name].wait(20)

    def close(self):
        for process in self.processes.values():
            process.send_signal(signal.SIGINT)
        for process in self.processes.values():
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()
        for node in self._hosted:
            if hasattr(node, "stop"):
                node.stop()
            node.destroy_node()
        self.node.destroy_node()
        self.context.try_shutdown()
