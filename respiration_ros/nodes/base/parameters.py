"""Declares a node's parameters from their definitions, and keeps its Settings."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter as RosParameter

from respiration_ros.core.config.config_file import (
    flat_parameters,
    is_for_other_nodes,
    is_owned_by_ros,
    split_parameters,
)
from respiration_ros.core.config.parameter import Parameter
from respiration_ros.core.config.redaction import redacted, revealed
from respiration_ros.core.config.settings import PARAMETERS, ZONE_NODES, Settings
from respiration_ros.core.config.zones import ZONE_KEYS
from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.nodes.base.parameter_sharing import ParameterSharing
from respiration_ros.nodes.base.rclpy_internals import parameter_overrides


class ParameterStore:
    """The newest values of a node's parameters, which are validated whenever they are set.

    `settings` follows every change at once. `initial_values` holds the values that the node started
    with, and `changes` those that have been set since.
    """

    def __init__(self, node: Node, role: str, check: Callable[[Settings, set[str]], None]) -> None:
        """`role` is the node's name before any remapping, such as `detector`.

        `check` gets the new settings and the changed names, and may raise RespirationError.
        """
        self._node, self._role, self._check = node, role, check
        # rclpy would refuse 15 for 15.0 with a traceback, so we convert the values ourselves.
        overrides = parameter_overrides(node).items()
        given = {name: value for name, value in overrides if not is_for_other_nodes(name)}
        self.settings = Settings().updated(split_parameters(given)[0])
        self.settings = replace(self.settings, source=revealed(self.settings.source, os.environ))
        self.initial_values = self._values = flat_parameters(self.settings)
        for name, value in self._values.items():
            if role in _nodes_of(name):
                shown = redacted(value) if name == "source" else value
                node.declare_parameter(name, shown, _descriptor(name), ignore_override=True)
        node.add_on_set_parameters_callback(self._on_set)
        self.sharing = ParameterSharing(node, self.apply_remote)
        self._is_applying_remote = False
        self.changes: dict[str, Any] = {}

    def apply_remote(self, values: Mapping[str, Any]) -> None:
        """Sets values that were set elsewhere, leaving out parameters that this node lacks."""
        changes = [
            RosParameter(name, value=value)
            for name, value in values.items()
            if self._role in _nodes_of(name) and self._values.get(name) != value
        ]
        self._is_applying_remote = True
        try:
            if changes and not (result := self._node.set_parameters_atomically(changes)).successful:
                self._node.get_logger().error(f"Cannot follow the other nodes. {result.reason}")
        finally:
            self._is_applying_remote = False

    def _on_set(self, parameters: Sequence[Any]) -> SetParametersResult:
        changes = {
            parameter.name: parameter.value
            for parameter in parameters
            if not is_owned_by_ros(parameter.name)
        }
        values = self._values | changes
        try:
            for name, value in changes.items():
                self._check_settable(name, value)
            settings = Settings().updated(split_parameters(_without_removed_zones(values))[0])
            self._check(settings, set(changes))
        except RespirationError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.settings, self._values = settings, values | flat_parameters(settings)
        changes = {name: self._values[name] for name in changes}
        self.changes |= changes
        if not self._is_applying_remote:
            self.sharing.share({name: changes[name] for name in changes if name != "autostart"})
        return SetParametersResult(successful=True)

    def _check_settable(self, name: str, value: Any) -> None:
        if name.startswith("zones") and name.rpartition(".")[2] not in ZONE_KEYS:
            raise unknown_name("parameter", name, (f"zones.NAME.{key}" for key in ZONE_KEYS))
        if not (nodes := _nodes_of(name)):
            raise unknown_name("parameter", name, PARAMETERS)
        if self._role not in nodes:
            raise RespirationError(f"{name} is a parameter of {nodes[0]}. Set it there.")
        if name == "state_file":
            raise RespirationError("state_file is read at the start. Give it there.")
        if name == "source" and redacted(str(value)) != str(value):
            raise RespirationError(
                "Anybody could read it if set now. Give a URL with a login at start."
            )


def _nodes_of(name: str) -> tuple[str, ...]:
    """Returns the roles of the nodes that have this parameter."""
    if name.startswith("zones."):
        return ZONE_NODES
    return PARAMETERS[name].nodes if name in PARAMETERS else ()


def _without_removed_zones(values: dict[str, Any]) -> dict[str, Any]:
    """Leaves out every parameter of a zone whose region is empty or has been deleted."""
    removed = {
        name.removesuffix(".region")
        for name, value in values.items()
        if name.endswith(".region") and (value is None or value == "")
    }
    return {
        name: value
        for name, value in values.items()
        if name in PARAMETERS or (value is not None and name.rpartition(".")[0] not in removed)
    }


def _descriptor(name: str) -> ParameterDescriptor:
    definition = PARAMETERS.get(name) or Parameter("", "Part of a zone; see config/", ())
    # Typing is dynamic because our own validation accepts any type that converts.
    descriptor = ParameterDescriptor(description=definition.description, dynamic_typing=True)
    if definition.choices:
        descriptor.additional_constraints = "One of: " + ", ".join(map(str, definition.choices))
    if definition.limits:
        low, high = definition.limits
        if isinstance(definition.default, int):
            descriptor.integer_range = [
                IntegerRange(from_value=int(low), to_value=int(high), step=1)
            ]
        else:
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(low), to_value=float(high))
            ]
    return descriptor
