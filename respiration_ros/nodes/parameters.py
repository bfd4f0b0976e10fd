"""Declares a node's parameters from their definitions, and keeps its Settings."""

from collections.abc import Sequence
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node

from respiration_ros.core.config_file import flat_parameters, split_parameters
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.parameter import Parameter
from respiration_ros.core.redaction import redacted
from respiration_ros.core.settings import PARAMETERS, Settings


class Parameters:
    def __init__(self, node: Node, role: str) -> None:
        # rclpy would refuse 15 for 15.0 with a traceback, and has no public way to see overrides.
        self._values = {name: given.value for name, given in node._parameter_overrides.items()}
        self.settings = Settings().updated(split_parameters(self._values)[0])
        for name, value in flat_parameters(self.settings).items():
            definition = PARAMETERS.get(name)
            if definition and role in definition.nodes:
                shown = redacted(value) if name == "source" else value
                node.declare_parameter(name, shown, _descriptor(definition), ignore_override=True)
            elif not definition and role == "detector":
                descriptor = ParameterDescriptor(description="Part of a zone; see config/")
                node.declare_parameter(name, value, descriptor, ignore_override=True)
        node.add_on_set_parameters_callback(self._on_set)

    def _on_set(self, changes: Sequence[Any]) -> SetParametersResult:
        values = {**self._values, **{change.name: change.value for change in changes}}
        if any(
            change.name == "source" and redacted(str(change.value)) != str(change.value)
            for change in changes
        ):
            reason = "Anybody could read it if set now. Give a URL with a login at start."
            return SetParametersResult(successful=False, reason=reason)
        try:
            self.settings = Settings().updated(split_parameters(values)[0])
        except RespirationError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._values = values
        return SetParametersResult(successful=True)


def _descriptor(definition: Parameter) -> ParameterDescriptor:
    # Our own check takes any type that converts.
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
