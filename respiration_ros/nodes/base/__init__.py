"""What every node is built on: its lifecycle, parameters, diagnostics and process.

ROS arguments and parameters go in, and running nodes that report on `/diagnostics` come out. Start
with `stage_node.py`, the base class of the nodes, and then read `hosting.py`, which runs them.

The launch file imports `launch_plan.py` in the system's Python, so this file must import nothing.
"""
