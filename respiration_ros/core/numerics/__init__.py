"""Small numerical tools that several stages share. Each module stands alone.

`periodic_trigger.py` says from a stream of stamps when a period has passed, `ramp.py` is a soft
threshold, and `cross_correlation.py` scores how alike two waveforms are.
"""
