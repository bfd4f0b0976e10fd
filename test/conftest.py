import os

import pytest
from hypothesis import settings

from respiration_ros.core.runtime.threads import use_one_thread

# These are set before anything starts ROS, to stay on this machine and away from other runs.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(30 + os.getpid() % 60)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
use_one_thread()


@pytest.fixture
def respiration(capsys, caplog):
    """Returns a function that runs the command, and gives its exit code and all of its output."""
    from respiration_ros.cli.main import main

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return code, printed.out + printed.err + caplog.text

    return run


@pytest.fixture
def graph(tmp_path):
    """A ROS namespace of the test's own. A traceback in any of its processes fails the test."""
    from support.graph import Graph  # This is imported late, because most tests need no ROS.

    graph = Graph(tmp_path)
    yield graph
    graph.close()
    for name in graph.processes:
        assert "Traceback" not in graph.log(name)
