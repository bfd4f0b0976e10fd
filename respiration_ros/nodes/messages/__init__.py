"""Conversions between our records and ROS messages.

Records go in and rclpy messages come out, and for the private topics also the reverse. Start with
`conversions.py` for the public messages, or with `private_messages.py`.
"""
