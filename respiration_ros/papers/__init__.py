"""The published methods and two baselines, and how `fused` supervises them."""
