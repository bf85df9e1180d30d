# shellcheck shell=bash
# Finds or installs a ROS 2 to build on. Needs common.sh.

source "${root:?}/scripts/lib/wheels.sh"

state=$root/.ros

check_compilers() {
  [[ $(uname -s) == Linux ]] ||
    die "this script serves Linux only. 'cargo build --release' builds the binocular command without ROS."
  [[ -n $(command -v cargo) || ! -x ${HOME:-}/.cargo/bin/cargo ]] || prepend PATH "$HOME/.cargo/bin"
  need cargo "Install Rust: https://rustup.rs"
  need cc "Install a C and C++ compiler, such as the build-essential package."
  need c++ "Install a C++ compiler, such as the build-essential package."
  need flock "Install util-linux."
}

check_sourced_ros() {
  [[ $ROS_DISTRO =~ ^(humble|iron|jazzy|lyrical|rolling)$ ]] ||
    die "r2r does not support ROS 2 $ROS_DISTRO. Source Jazzy or Humble, or use a shell with no ROS sourced."
  need python3 "Install Python 3."
  need cmake "Install cmake."
  [[ -n ${LIBCLANG_PATH:-} ]] || compgen -G '/usr/lib*/llvm*/lib/libclang*.so*' >/dev/null ||
    compgen -G '/usr/lib*/libclang*.so*' >/dev/null ||
    die "libclang was not found. Install libclang-dev, or set LIBCLANG_PATH."
}

# Waits until no other script is working in .ros/, and keeps them out until descriptor 9 is closed.
lock_state() {
  mkdir -p "$state"
  touch "$state/COLCON_IGNORE"
  exec 9>"$state/lock"
  flock 9
}

# Leaves this shell with a ROS 2 sourced: the user's own if there is one, or else the wheels.
use_ros() {
  check_compilers
  if [[ -n ${ROS_DISTRO:-} && -n ${AMENT_PREFIX_PATH:-} ]]; then
    check_sourced_ros
  else
    lock_state
    use_wheels "$state/wheels" "$root/scripts/requirements/ros.txt"
    exec 9>&-
  fi
}
