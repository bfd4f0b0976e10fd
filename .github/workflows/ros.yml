# Follows the manual's recipe on each ROS release, and runs the tests that need a real `ros2 launch`.
name: ROS

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  launch:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted, lyrical]
    steps:
      - uses: actions/checkout@v4
      - name: Build as the manual says
        run: docker build --build-arg ROS_DISTRO=${{ matrix.distro }} --tag respiration_ros .
      # The environment is not activated, so `ros2` and the nodes run as they do for a user.
      # Without `ros2 bag`, the test that records would be skipped, so that is tried first.
      - name: Test the launch file and the graph, and record and play a bag
        run: >-
          docker run --rm --shm-size 512m --workdir /ws/src/respiration_ros respiration_ros
          bash -c 'ros2 bag --help && /ws/venv/bin/python -m pytest -p no:cacheprovider test/nodes test/system/graph'
