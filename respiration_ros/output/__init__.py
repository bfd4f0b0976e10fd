"""Writes results to files and ROS messages, and puts them in words for the terminal.

A `FrameResult` for each frame goes in. CSV, JSON Lines, bags and video come out. Start reading at
`tables.py`, which defines `Sink`, the function that takes results for a file, and then read
`several.py`, which drives the sinks. `to_messages.py` and `from_messages.py` convert between
records and messages without importing rclpy.
"""
