"""The network of the default method, `fused`, and its training."""
