"""The network of Mozafari et al. 2024, and its training.

Ten seconds of a thermal face go in, and the breathing waveform comes out. It is trained on the
clips of `learning/clips`, as are the networks in `rivals`. Start with `network.py`.
"""
