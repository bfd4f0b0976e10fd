from unittest.mock import Mock

import pytest

from respiration_ros.nodes.base.clock_watchdog import ClockWatchdog


def watched_node(publishers):
    node = Mock(count_publishers=lambda _: publishers)
    node.get_clock().now().nanoseconds = 7
    watch = ClockWatchdog(node)
    assert not watch.has_died()
    return node, watch


@pytest.mark.parametrize(("publishers", "timeout_s"), [(0, 2.6), (1, 5.0)])
def test_a_silent_clock_has_died_until_its_time_moves_again(monotonic, publishers, timeout_s):
    node, watch = watched_node(publishers)
    monotonic.now += timeout_s - 0.1
    assert not watch.has_died()
    monotonic.now += 0.2
    assert watch.has_died()
    node.get_clock().now().nanoseconds = 8
    assert not watch.has_died()
    node.destroy_subscription.assert_called_once()


def test_a_clock_that_repeats_its_time_is_only_paused(monotonic):
    node, watch = watched_node(publishers=1)
    for _ in range(10):
        monotonic.now += 2
        assert not watch.has_died()
        on_clock = node.create_subscription.call_args.args[2]
        on_clock(b"")
