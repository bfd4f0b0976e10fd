"""Synthetic motion traces for `fused`, made without rendering any video."""
