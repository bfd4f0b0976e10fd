import os
import random
import signal
import time
from dataclasses import replace

import pytest
from support.cabin import LEFT, RIGHT, SEATS, Cabin

from respiration_ros.monitoring.saved_state import SavedState
from respiration_ros.monitoring.state_file import StateFile
from respiration_ros.pipeline import State

OWNER = "/respiration/monitor"


def restarted(cabin, path, down_s=0, **settings):
    StateFile(str(path), OWNER).save(cabin.monitor.saved())
    again = Cabin(**settings)
    again.stamp = cabin.stamp + down_s
    again.monitor.restore(StateFile(str(path), OWNER).load(), down_s)
    return again


def test_the_first_status_after_a_restart_has_the_alerts_and_calls_nothing_empty(tmp_path):
    child, settings = replace(RIGHT, zone="rear"), {"armed": True, "zones": SEATS}
    cabin = Cabin(**settings).run(10, (child, 30)).run(3, (child, State.APNEA))
    cabin.monitor.alerts.acknowledge(1)
    before, again = cabin.monitor.status(), restarted(cabin, tmp_path / "a", **settings)
    first = again.monitor.status()
    assert len(first.alerts) == 2 and first.alerts == before.alerts
    assert [one.occupancy for one in first.zones] == ["unknown", "unknown"]
    assert again.run(50, State.NO_SUBJECT).occupancy == ["empty", "unknown"]
    assert again.alerts == [("left_behind", 2, True), ("apnea", 2, True)]


def test_after_a_restart_only_their_own_breath_ends_somebodys_alert(tmp_path):
    cabin = Cabin().run(5, (LEFT, State.APNEA), (RIGHT, 15))
    again = restarted(cabin, tmp_path / "a")
    left, right = replace(LEFT, id=2, key=12), replace(RIGHT, id=1, key=11)
    assert again.run(9, (right, 15), (left, State.WARMING_UP)).alerts == [("apnea", 2, True)]
    assert again.run(2, (right, 15), (left, 15)).alerts == [("apnea", 2, False)]


def test_the_clock_of_somebody_hidden_runs_on_while_the_monitor_is_down(tmp_path):
    cabin = Cabin().run(5, (LEFT, 15)).run(30, (LEFT, "covered"))
    again = restarted(cabin, tmp_path / "a", down_s=20)
    assert again.run(5, State.NO_SUBJECT).alerts == []
    assert again.run(7, State.NO_SUBJECT).alerts == [("unmonitored", 1, True)]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_in_the_middle_of_writing_loses_nothing(tmp_path):
    path, chance = str(tmp_path / "state.json"), random.Random(0)
    state = Cabin().run(3, (LEFT, State.APNEA)).monitor.saved()
    for _ in range(50):
        reading, writing = os.pipe()
        first = StateFile(path, OWNER).load().last_alert_id
        if not (child := os.fork()):
            try:
                file = StateFile(path, OWNER)
                for number in range(first + 1, 10**9):
                    file.save(replace(state, last_alert_id=number))
                    os.write(writing, b".")
            finally:
                os._exit(1)
        os.close(writing)
        with os.fdopen(reading, "rb") as pipe:
            assert pipe.read(1)
            time.sleep(chance.uniform(0, 0.01))
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            confirmed = first + 1 + len(pipe.read())
        found = (file := StateFile(path, OWNER)).load()
        assert (file.problem, found.alerts) == ("", state.alerts)
        assert found.last_alert_id in (confirmed, confirmed + 1)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:-20],
        lambda data: data.replace(b'"active":true', b'"active":false'),
        lambda data: bytes(len(data)),
        lambda _: b"",
    ],
)
def test_a_damaged_file_is_reported_and_kept(tmp_path, spoil):
    path, state = tmp_path / "state.json", Cabin().run(3, (LEFT, State.APNEA)).monitor.saved()
    StateFile(str(path), OWNER).save(state)
    path.write_bytes(damaged := spoil(path.read_bytes()))
    file = StateFile(str(path), OWNER)
    assert file.load() == SavedState()
    file.save(state)
    assert "was damaged" in file.problem
    assert next(tmp_path.glob("*.damaged-*")).read_bytes() == damaged
    assert StateFile(str(path), OWNER).load().alerts == state.alerts


def test_another_monitors_file_is_left_alone(tmp_path):
    StateFile(str(path := tmp_path / "a"), OWNER).save(SavedState(last_alert_id=3))
    (file := StateFile(str(path), "/rear/monitor")).load()
    file.save(SavedState(last_alert_id=9))
    assert f"belongs to {OWNER}" in file.problem
    assert StateFile(str(path), OWNER).load().last_alert_id == 3


def test_a_file_that_cannot_be_written_is_reported_until_it_can(tmp_path):
    (obstacle := tmp_path / "folder").touch()
    file = StateFile(str(obstacle / "a"), OWNER)
    file.save(replace(file.load(), last_alert_id=1))
    assert "Cannot write state_file" in file.problem
    obstacle.unlink()
    file.save(SavedState(last_alert_id=2))
    assert file.problem == ""
