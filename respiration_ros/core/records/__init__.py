"""The immutable data that flows between the stages. Most records mirror a message in msg/.

In the order of the flow: `frames.py` has the images, `tracks.py` who is where, `evidence.py` what
was measured of one subject, `vitals.py` their state and rate, and `status.py` the occupancy and the
alerts. Stamps are in seconds, boxes are in pixels, and unknown numbers are NaN.
"""
