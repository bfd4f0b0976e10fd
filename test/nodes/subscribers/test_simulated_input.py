from unittest.mock import Mock

from std_msgs.msg import Bool

from respiration_ros.nodes.subscribers.simulated_input import SimulatedInput


def test_the_flag_holds_until_it_expires_or_is_withdrawn(monotonic):
    simulated = SimulatedInput(node := Mock(), None)
    on_message = node.subscribe.call_args.args[3]
    assert not simulated.is_set
    on_message(Bool(data=True))
    monotonic.now += 2.9
    assert simulated.is_set
    monotonic.now += 0.2
    assert not simulated.is_set
    on_message(Bool(data=True))
    on_message(Bool(data=False))
    assert not simulated.is_set
