"""Drawn people, and how they breathe and move."""
