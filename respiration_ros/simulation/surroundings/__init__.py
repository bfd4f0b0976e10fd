"""Everything in a scene that is not a person: the background, objects, pets and light.

A `Scene` or its `Camera` goes in. Out come the still background, layers that are drawn into each
frame, and changes to the light. Start with `backdrop.py`.
"""
