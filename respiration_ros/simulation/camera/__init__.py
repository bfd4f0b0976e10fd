"""The simulated camera: its movement, sensor, faults and codec.

An ideal image of temperature or reflected light goes in, and the 8- or 16-bit image that a real
camera would deliver comes out. Start with `sensor.py`, which applies the effects in order. The
renderer then adds the relay's faults (`faults.py`) and compression (`codec.py`).
"""
