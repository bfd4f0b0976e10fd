"""The detector `detr`, and its training.

A grey image goes in, and ten scored boxes of faces come out. Its data and batches come from
`learning/detectors`. Start with `network.py`.
"""
