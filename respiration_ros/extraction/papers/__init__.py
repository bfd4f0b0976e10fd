"""The published methods and two baselines, a file each. Their rate rules are in estimation."""
