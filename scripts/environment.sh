# Makes, builds and enters the locked environment. Sourced by ./run, which sets $root.
# Each step writes its stamp last, so an interrupted one is simply done again.

fail() {
  echo "run: $*" >&2
  exit 1
}

# Runs a slow command with its output in the log, and shows that it is alive.
step() {
  local title=$1 started=$SECONDS ticker=""
  shift
  echo "run: $title ..." >&2
  if [[ -t 2 ]]; then
    while sleep 1 && kill -0 $$ 2>/dev/null; do
      printf '\r\033[K  %3d s  %.64s' $((SECONDS - started)) "$(tail -n 1 "$state/setup.log")" >&2
    done 9>&- &
    ticker=$!
  fi
  local status=0
  "$@" >"$state/setup.log" 2>&1 9>&- || status=$?
  if [[ -n $ticker ]]; then
    kill "$ticker" 2>/dev/null || true
    printf '\r\033[K' >&2
  fi
  if ((status != 0)); then
    tail -n 25 "$state/setup.log" >&2
    fail "$title failed. Fix the cause above and run again; the full log is $state/setup.log."
  fi
}

find_python() {
  local candidate candidates=(python3 python3.13 python3.12 python3.11 python3.10) newest=13
  # A sourced ROS works only with the Python it was built for.
  [[ $flavour != wheels ]] && candidates=(/usr/bin/python3 python3) && newest=99
  for candidate in ${PYTHON:-"${candidates[@]}"}; do
    if "$candidate" -c "import sys; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, $newest))" 2>/dev/null &&
      { [[ $flavour == wheels ]] || "$candidate" -c 'import rclpy' 2>/dev/null; }; then
      echo "$candidate"
      return
    fi
  done
  [[ $flavour == wheels ]] || fail "ROS_DISTRO is '$ROS_DISTRO', but no Python 3.10 or later here imports rclpy. Source that ROS again, or unset ROS_DISTRO to use the ROS wheels."
  fail "Python 3.10 to 3.13 is needed. Install one, or name it with PYTHON=/path/to/python."
}

check_prerequisites() {
  command -v cmake >/dev/null || fail "CMake is missing. On Debian or Ubuntu: sudo apt install cmake"
  { command -v "${CXX:-c++}" && command -v make; } >/dev/null ||
    fail "a C++ compiler or make is missing. On Debian or Ubuntu: sudo apt install build-essential"
  "$1" -c 'import ensurepip' 2>/dev/null ||
    fail "Python's venv module is missing. On Debian or Ubuntu: sudo apt install python3-venv"
  "$1" -c 'import os, sysconfig, sys; sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' ||
    fail "Python's headers are missing. On Debian or Ubuntu: sudo apt install python3-dev"
  [[ $flavour != wheels || $(uname -sm) == "Linux x86_64" ]] ||
    fail "the ROS wheels exist for x86-64 Linux only. Install ROS 2 Jazzy or Humble, source it and run again."
}

install_packages() {
  local python options=() pip=("$venv/bin/python" -m pip install --no-deps --no-compile --disable-pip-version-check)
  python=$(find_python)
  check_prerequisites "$python"
  echo "run: setting up in $state; this takes a few minutes, once." >&2
  rm -rf "$venv" "$state/build" "$state/install" "$state/installed" "$state/built"
  [[ $flavour != wheels ]] && options=(--system-site-packages)
  step "making a Python environment" "$python" -m venv "${options[@]}" "$venv"
  step "installing Python packages" "${pip[@]}" -r "$root/requirements/python.lock"
  if [[ $flavour == wheels ]]; then
    step "installing ROS 2 Jazzy" "${pip[@]}" -r "$root/requirements/ros.lock"
    # These name include folders of the machine that built the wheels, which stops CMake.
    sed -i 's/INTERFACE_INCLUDE_DIRECTORIES ".*"/INTERFACE_INCLUDE_DIRECTORIES ""/' "$venv"/share/*/cmake/*_pyExport.cmake
  fi
}

package_files=(CMakeLists.txt package.xml config launch msg respiration_ros scripts srv)

# CMake refuses include folders inside the source tree, where the environment is, so colcon builds
# a copy. The install folder is made anew so that deleted source files do not live on in it.
build_package() {
  # A build that failed or was interrupted may have left a broken cache.
  [[ -e $state/built ]] || rm -rf "$state/build"
  rm -rf "$state/built" "$state/source" "$state/install"
  mkdir "$state/source"
  (cd "$root" && cp -a "${package_files[@]}" "$state/source")
  step "building with colcon" python -m colcon --log-base "$state/log" build --paths "$state/source" \
    --build-base "$state/build" --install-base "$state/install" --merge-install \
    --cmake-args -DBUILD_TESTING=OFF "-DPython3_EXECUTABLE=$venv/bin/python" "-DPYTHON_EXECUTABLE=$venv/bin/python"
  grep -A 1 '^warning: building without' "$state/setup.log" >&2 || true
}

source_fingerprint() {
  (cd "$root" && find "${package_files[@]}" -name __pycache__ -prune -o -type f -printf '%p %s %T@\n' | sort | sha256sum)
}

prepare_environment() {
  # ROS_DISTRO is what a sourced ROS sets; the wheels leave it unset.
  flavour=${ROS_DISTRO:-wheels}
  state=$root/.run/$flavour
  venv=$state/venv
  mkdir -p "$state" 2>/dev/null || fail "cannot write to $root. Clone the project into a folder of your own."
  touch "$root/.run/COLCON_IGNORE"

  # Containers often forbid bytecode, and every start would then compile NumPy and the rest anew.
  unset PYTHONDONTWRITEBYTECODE
  export PYTHONPYCACHEPREFIX=$state/bytecode

  exec 9>"$state/lock"
  flock -n 9 || { echo "run: waiting for another set-up to finish ..." >&2 && flock 9; }

  # The path is part of the stamp because a virtual environment cannot be moved.
  local wanted
  wanted=$({ echo "$root" && cat "$root"/requirements/{python,ros}.lock; } | sha256sum)
  if [[ ! -x $venv/bin/python || $(cat "$state/installed" 2>/dev/null) != "$wanted" ]]; then
    install_packages
    echo "$wanted" >"$state/installed"
  fi

  export VIRTUAL_ENV=$venv PATH=$venv/bin:$PATH
  if [[ $flavour == wheels ]]; then
    export AMENT_PREFIX_PATH=$venv${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}
    export CMAKE_PREFIX_PATH=$venv${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
  fi
  wanted=$(source_fingerprint)
  if [[ $(cat "$state/built" 2>/dev/null) != "$wanted" ]]; then
    build_package
    echo "$wanted" >"$state/built"
  fi
  exec 9>&-

  set +u
  # shellcheck disable=SC1091
  source "$state/install/local_setup.bash"
  set -u
}

prepare_training() {
  cmp -s "$root/requirements/train.lock" "$venv/train.lock" && return
  # With its dependencies, because they differ between torch's CPU and CUDA builds.
  step "installing PyTorch" flock "$state/lock" python -m pip install --no-compile --disable-pip-version-check \
    -c "$root/requirements/python.lock" -r "$root/requirements/train.lock"
  cp "$root/requirements/train.lock" "$venv/train.lock"
}

# Other people's programs, against which two tests check us. Without its installer, a test skips.
prepare_test_tools() {
  local tools=$root/.run/tools lock=$root/requirements/foxglove/package-lock.json mediamtx=1.17.1
  if command -v npm >/dev/null && ! cmp -s "$lock" "$tools/foxglove/installed"; then
    mkdir -p "$tools/foxglove" && cp "$root"/requirements/foxglove/*.json "$tools/foxglove"
    step "installing Foxglove's libraries" npm ci --prefix "$tools/foxglove" --ignore-scripts --no-audit
    cp "$lock" "$tools/foxglove/installed"
  fi
  if command -v micromamba >/dev/null && [[ ! -e $tools/mediamtx-$mediamtx/installed ]]; then
    rm -rf "$tools"/mediamtx-*
    step "installing MediaMTX" micromamba create --yes --prefix "$tools/mediamtx-$mediamtx" \
      --override-channels --channel conda-forge "mediamtx=$mediamtx"
    touch "$tools/mediamtx-$mediamtx/installed"
  fi
  PATH+=:$tools/mediamtx-$mediamtx/bin
}
