import os

import pytest
from hypothesis import settings

from respiration_ros.core.runtime.threads import use_one_thread

# Before anything starts ROS: stay on this machine, and away from other runs.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(30 + os.getpid() % 60)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
use_one_thread()


@pytest.fixture
def respiration(capsys, caplog):
    """Runs the command; returns its exit code and all that it said."""
    from respiration_ros.cli.main import main

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return code, printed.out + printed.err + caplog.text

    return run
