"""The data that flows between the stages."""
