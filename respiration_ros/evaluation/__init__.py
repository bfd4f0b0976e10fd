"""Measures the accuracy and the cost of the pipeline.

Simulated scenes, or recordings with a reference, go in. A `Score` for each method comes out, and is
shown as tables, JSON or a page. Start with `plan.py`, which lists and runs the scoring jobs;
`trial.py` runs the methods, and `scoring.py` and `scoreboard.py` compare their output with the
reference.

Three other evaluations stand apart: `stories.py` scores occupancy and alerts, `detectors.py` scores
boxes, and `benchmark.py` measures time and memory.
"""
