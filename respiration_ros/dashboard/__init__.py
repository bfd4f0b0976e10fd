"""The live page and its web server. It knows nothing of ROS."""
