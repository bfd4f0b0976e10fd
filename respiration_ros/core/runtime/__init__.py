"""Sets up the libraries that run under the stages: ONNX Runtime, OpenCV and the allocator.

Start with `network.py`, which loads a file of weights and runs it on arrays. The other modules
change settings of the whole process.
"""
