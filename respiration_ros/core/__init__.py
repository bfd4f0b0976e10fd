"""The records, settings and errors that every stage shares. It imports no other package of ours.

Start with `records`, which holds the data that flows from stage to stage. `config` turns files and
options into `Settings`, `numerics` has small shared functions, and `runtime` sets up the libraries
under the stages. `errors.py` has the one exception that users see.
"""
