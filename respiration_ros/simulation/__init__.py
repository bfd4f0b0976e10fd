"""Scenes with known breathing."""
