"""Paints shapes for a thermal, night or colour camera, and moves them by fractions of a pixel.

Outlines and materials go in. Float32 images of height x width x channels come out, which hold
degrees Celsius for a thermal camera, and otherwise reflected light from 0 to 1. Start with
`painter.py`, which paints a layer once; `sprite.py` then places that layer in each frame.
"""
