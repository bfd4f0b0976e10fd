"""The `respiration` command."""
