# The recipe of docs/install.md, on the official image. For another: --build-arg ROS_DISTRO=humble
ARG ROS_DISTRO=jazzy
FROM ros:${ROS_DISTRO}-ros-base
SHELL ["/bin/bash", "-c"]
WORKDIR /ws

COPY package.xml src/respiration_ros/
COPY requirements src/respiration_ros/requirements
RUN source "/opt/ros/$ROS_DISTRO/setup.bash" \
    && apt-get update \
    && apt-get install -y --no-install-recommends python3-venv \
    && rosdep update --rosdistro "$ROS_DISTRO" \
    && rosdep install --from-paths src --ignore-src -y \
    && rm -rf /var/lib/apt/lists/*
RUN python3 -m venv --system-site-packages venv && touch venv/COLCON_IGNORE \
    && venv/bin/pip install --no-cache-dir --no-deps -r src/respiration_ros/requirements/python.lock

COPY . src/respiration_ros
RUN source "/opt/ros/$ROS_DISTRO/setup.bash" \
    && venv/bin/python -m colcon build --cmake-args -DPython3_EXECUTABLE="$PWD/venv/bin/python"

# Fast DDS's shared memory is open only to the user who made it, so this must be the host's user.
USER 1000:1000
ENV HOME=/tmp
ENTRYPOINT ["/bin/bash", "-c", "source /ws/install/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "respiration_ros", "respiration.launch.py"]
