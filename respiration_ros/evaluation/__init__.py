"""Scores the pipeline against references."""
