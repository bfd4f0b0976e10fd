"""Synthetic motion traces for `fused`, generated without rendering any video.

A length and a random generator go in, and `LabelledTraces` come out: what the cells would have
measured, with the true breathing. Start with `traces.py`, which calls the others in this order:

1. `breaths.py` draws a breathing waveform.
2. `motion.py` moves the cells of a random body with it.
3. `troubles.py` adds everything else that moves.
4. `sensor.py` and `codec.py` add the effects of texture, noise, frame rate and compression.

A factor such as `* sometimes(0.3)` switches an effect on in three windows of ten. The value before
it is drawn in either case. The order of the draws decides what a seed gives, so changing that order
changes the trained weights.
"""
