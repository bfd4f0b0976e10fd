"""Configuration: YAML files, options and ROS parameters go in, and checked `Settings` come out.

Start with `settings.py`, which defines every parameter once. `config_file.py` reads files,
`options.py` makes the command-line options, and `zones.py` reads the zones.
"""
