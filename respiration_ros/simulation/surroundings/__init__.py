"""Backgrounds, objects and light."""
