"""The published methods and two baselines, which run under the supervision of `fused`.

Samples and a subject's regions go into a method, and its waveform comes out. That is published as
`Evidence` with the judgement of `fused`, and the rate is then taken by the paper's own rule.

Start with `method.py` for the interface and `bpf.py` for the shortest method. `stage.py` runs the
methods, and `estimator.py` takes the rate.
"""
