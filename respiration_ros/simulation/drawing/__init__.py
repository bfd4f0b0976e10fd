"""Painting in colour and temperature at once."""
