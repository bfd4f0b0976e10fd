"""Thin ROS wrappers around the stages. The only package that imports rclpy."""
