"""Starts the respiration graph. `ros2 launch ... --show-args` lists the arguments.

This runs in the system's Python, so nothing that only pip provides may be imported here.
"""

import os
import posixpath
from pathlib import Path
from typing import Any

from ament_index_python import PackageNotFoundError, get_package_prefix, get_package_share_path
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    PopLaunchConfigurations,
    PushLaunchConfigurations,
)
from launch.logging import launch_config
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription
from respiration_ros.core.config.settings import NODE_NAMES
from respiration_ros.core.errors import RespirationError
from respiration_ros.nodes.base.launch_plan import (
    ARGUMENTS,
    Plan,
    plan_launch,
    run_preflight,
    upright_frame_id,
)

PACKAGE = "respiration_ros"


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in ARGUMENTS.items()
    ]
    # Without the push, our defaults would replace those of a file that includes this one.
    return LaunchDescription(
        [PushLaunchConfigurations(), *declared, OpaqueFunction(function=_actions)]
    )


def _actions(context: LaunchContext) -> list[Any]:
    config = get_package_share_path(PACKAGE) / "config"
    plan = plan_launch(context.launch_configurations)
    actions = [PopLaunchConfigurations(), *(LogInfo(msg=text) for text in plan.log_messages)]
    if plan.composed:
        flags = [] if plan.with_driver else ["--no-driver"]
        if plan.dashboard:
            flags.append("--dashboard")
        actions.append(_node("pipeline", plan, flags))
    else:
        names = [name for name in NODE_NAMES if name != "camera_driver" or plan.with_driver]
        if plan.dashboard:
            names.append("dashboard")
        actions += [_node(name, plan, []) for name in names]
    if plan.rviz:
        actions.append(_rviz(plan, config / "respiration.rviz"))
    if plan.bag:
        command = plan.record_command(os.environ.get("ROS_DISTRO", ""))
        actions.append(ExecuteProcess(cmd=command, output="screen"))
    run_preflight(Path(get_package_prefix(PACKAGE), "lib", PACKAGE, "preflight"), plan)
    return actions


def _node(executable: str, plan: Plan, arguments: list[str]) -> Node:
    # Strings are given their type, so that launch does not read "0" or "no" as a number or a
    # boolean.
    parameters = {
        name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for name, value in plan.parameters(Path(launch_config.log_dir)).items()
    }
    return Node(
        package=PACKAGE,
        executable=executable,
        arguments=arguments,
        ros_arguments=["--log-level", plan.log_level],
        namespace=plan.namespace,
        parameters=[parameters | plan.ros_parameters],
        remappings=[
            ("image_raw", plan.image_topic),
            ("camera_info", posixpath.join(posixpath.dirname(plan.image_topic), "camera_info")),
        ],
        additional_env=plan.environment(executable),
        output="screen",
        respawn=True,
        respawn_delay=1.0,
    )


def _rviz(plan: Plan, layout: Path) -> Node:
    # Launch would notice that RViz is missing only after it had started the nodes, and would leave
    # them running.
    try:
        get_package_prefix("rviz2")
    except PackageNotFoundError:
        distro = os.environ.get("ROS_DISTRO", "jazzy")
        raise RespirationError(
            f"rviz:=true needs RViz. Install ros-{distro}-rviz2, or leave the argument out."
        ) from None
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=plan.namespace,
        arguments=["-d", str(layout), "-f", upright_frame_id(plan.namespace)],
        parameters=[{"use_sim_time": plan.ros_parameters.get("use_sim_time", False)}],
    )
