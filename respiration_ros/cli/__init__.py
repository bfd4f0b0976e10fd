"""The `respiration` command, which runs everything without ROS.

Command-line arguments go in; text on the terminal, files and an exit code come out. Start with
`main.py`. Each subcommand is a module of the same name with `add_arguments(parser)` and
`run(arguments)`, and that module's docstring is its `--help` text.
"""
