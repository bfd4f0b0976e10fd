"""The network of Hwang et al. 2022, and its training."""
