"""Each use of a private member of rclpy, against the real rclpy."""

import ast
from pathlib import Path

from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rclpy.lifecycle import LifecycleNode

from respiration_ros.nodes.base import rclpy_internals

NODES = Path(rclpy_internals.__file__).parents[1]


def test_overrides_are_listed_although_they_were_never_declared(graph, tmp_path):
    (path := tmp_path / "a.yaml").write_text("/**: {ros__parameters: {from_file: text}}")
    arguments = ["--ros-args", "--params-file", str(path), "-p", "from_command:=15"]
    node = LifecycleNode("given", context=graph.context, cli_args=arguments)
    assert rclpy_internals.parameter_overrides(node) == {"from_file": "text", "from_command": 15}
    node.destroy_node()


def test_the_lifecycle_state_follows_the_transitions(graph):
    node = graph.host(LifecycleNode, "cycling")
    states = [rclpy_internals.lifecycle_state(node)]
    for transition in (node.trigger_configure, node.trigger_activate):
        transition()
        states.append(rclpy_internals.lifecycle_state(node))
    assert states == ["unconfigured", "inactive", "active"]


def test_a_destroyed_node_leaves_the_graph_while_it_is_still_referred_to(graph):
    def is_listed():
        return ("leaving", graph.namespace) in graph.node.get_node_names_and_namespaces()

    node = LifecycleNode("leaving", namespace=graph.namespace, context=graph.context)
    graph.wait(is_listed, 10)
    node.destroy_node()
    rclpy_internals.destroy_state_machine(node)
    graph.wait(lambda: not is_listed(), 10)


def test_the_service_refuses_an_invalid_transition_and_still_makes_a_valid_one(graph):
    node = graph.host(LifecycleNode, "refusing")
    rclpy_internals.refuse_invalid_transitions(node)
    client = graph.node.create_client(ChangeState, "refusing/change_state")
    assert client.wait_for_service(10)

    def request(transition_id):
        future = client.call_async(ChangeState.Request(transition=Transition(id=transition_id)))
        graph.wait(future.done, 10)
        return future.result().success, rclpy_internals.lifecycle_state(node)

    assert request(Transition.TRANSITION_ACTIVATE) == (False, "unconfigured")
    assert request(Transition.TRANSITION_CONFIGURE) == (True, "inactive")


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def private_names(tree):
    """Returns the private attributes and imports that the code uses, and those that it defines."""
    used, defined = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            is_own = isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
            (defined if is_own else used).add(node.attr)
        elif isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            used.update(ast.unparse(node).replace(".", " ").replace(",", " ").split())
    return set(filter(is_private, used)), set(filter(is_private, defined))


def test_no_other_module_uses_or_overwrites_a_private_member_of_rclpy(graph):
    inherited = {*dir(graph.host(LifecycleNode, "plain")), *dir(graph.executor)}
    offences = {}
    for path in NODES.rglob("*.py"):
        tree = ast.parse(path.read_text())
        used, defined = private_names(tree)
        names = used - defined
        for node in tree.body:
            bases = " ".join(map(ast.unparse, getattr(node, "bases", ())))
            if "Node" in bases or "Executor" in bases:
                names |= private_names(node)[1] & inherited
        if names:
            offences[path.name] = names
    assert offences == {
        "rclpy_internals.py": {"_parameter_overrides", "_state_machine", "_service_change_state"}
    }
