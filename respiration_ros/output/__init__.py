"""Writes vital signs to files and to the terminal."""
