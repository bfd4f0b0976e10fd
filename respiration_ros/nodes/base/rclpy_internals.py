"""Every use of a private member of rclpy. Each has a test that fails if that member changes."""

from typing import Any

from rclpy.lifecycle import LifecycleNode
from rclpy.node import Node


def parameter_overrides(node: Node) -> dict[str, Any]:
    """Returns the values from the command line and from files. rclpy has no public list of them."""
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def lifecycle_state(node: LifecycleNode) -> str:
    """Returns the label of the node's state, such as `active`.

    rclpy offers this only as a service, which a node cannot call on itself.
    """
    return str(node._state_machine.current_state[1])


def destroy_state_machine(node: LifecycleNode) -> None:
    """Frees what `destroy_node` leaves behind, which would keep the node's name in the graph."""
    node._state_machine.destroy_when_not_in_use()


def refuse_invalid_transitions(node: LifecycleNode) -> None:
    """Makes the service `change_state` answer an invalid transition with `success` false.

    Before Kilted, such a request raises out of `spin`, and so ends every node of the process.
    """
    service = node._service_change_state
    change_state = service.callback

    def change_state_or_refuse(request: Any, response: Any) -> Any:
        try:
            return change_state(request, response)
        except RuntimeError:
            node.get_logger().warning(f"Refused a transition while {lifecycle_state(node)}.")
            response.success = False
            return response

    service.callback = change_state_or_refuse
