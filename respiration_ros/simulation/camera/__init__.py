"""The simulated camera: its path, sensor, codec and faults."""
