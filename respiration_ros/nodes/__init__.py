"""Thin ROS 2 wrappers around the stages. This is the only package that imports rclpy.

Images go in on `image_raw`, and results come out on `subjects`, `signal`, `vital_signs` and
`status`. Each module at this level is an executable, and its docstring lists its topics. Start with
`rate_estimator.py`, the shortest node, and then read `base/stage_node.py`.

The launch file imports `base/launch_plan.py` in the system's Python, so this file must import
nothing.
"""
