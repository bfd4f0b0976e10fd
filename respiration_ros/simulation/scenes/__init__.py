"""The named scenes, and the catalogue of troubles that can be added to a scene.

A name and a seed go in, and a `Scene` comes out; nothing is rendered here. Start with `named_scene`
in `catalogue.py`. `troubles.py` lists what makes breathing hard to measure.
"""
