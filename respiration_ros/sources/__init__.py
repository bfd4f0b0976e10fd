"""Cameras, videos, image folders, arrays, bags and the simulator, as frames."""
