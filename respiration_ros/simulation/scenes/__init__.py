"""The named scenes, and the catalogue of troubles."""
