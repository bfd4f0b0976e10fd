"""Drawn people, and how they breathe and move.

A `Person` of a scene goes in. Out come that person's pixels at any time, their true face and chest
boxes, and their true breathing. Start with `actor.py` for the pixels and boxes, and with
`breaths.py` for the breathing. Bodies are painted in head heights, as `head.py` defines them.
"""
