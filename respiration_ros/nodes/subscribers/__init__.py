"""Subscriptions that turn topics into the records that the stages take.

ROS messages go in, and pictures, tracks, evidence, depth images and lenses come out. Start with
`image_input.py` for images, or with `stage_input.py` for the topics between our nodes.
"""
