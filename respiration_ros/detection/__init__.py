"""Finds people and follows them: pictures in, subjects out."""
