"""The network of Mozafari et al. 2024, and its training."""
