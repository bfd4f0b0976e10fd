"""Sets up the libraries that run under the stages: ONNX Runtime, OpenCV, x264 and the allocator.

Start with `network.py`, which loads a file of weights and runs it on arrays. `x264.py` has the
encoder's options. The other modules change settings of the whole process.
"""
