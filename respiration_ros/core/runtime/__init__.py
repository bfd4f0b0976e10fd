"""The libraries that run under the stages: ONNX Runtime, OpenCV and the allocator."""
