"""Finds breaths, rate, depth and apnea: signals in, vital signs out."""
