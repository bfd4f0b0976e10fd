"""The networks that Mozafari et al. 2024 compare theirs with.

Like `CnnLstm`, each maps clips (batch x 2 x time x height x width) to waveforms (batch x time).
Start with `physnet.py`, which is the simplest.
"""
