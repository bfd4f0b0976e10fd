from importlib.util import find_spec

# ./run test always installs torch; a robot's own workspace need not have it.
collect_ignore_glob = [] if find_spec("torch") else ["test_*.py"]
