"""Conversions between our records and ROS messages."""
