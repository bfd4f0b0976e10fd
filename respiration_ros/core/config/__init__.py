"""Parameters, zones and configuration files."""
