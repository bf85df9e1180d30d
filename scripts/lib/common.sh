# shellcheck shell=bash
# What every script needs.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)

say() { echo "${0##*/}: $*" >&2; }

die() {
  say "$@"
  exit 2
}

# need COMMAND ADVICE
need() { command -v "$1" >/dev/null || die "$1 was not found. $2"; }

# prepend VARIABLE FOLDER: puts FOLDER on a search path once, since r2r rebuilds when its paths change.
prepend() {
  [[ ":${!1:-}:" == *":$2:"* ]] || export "$1=$2${!1:+:${!1}}"
}

# is_current STAMP_FILE TEXT: whether the step that wrote STAMP_FILE had the same inputs.
is_current() { [[ -f $1 && $(<"$1") == "$2" ]]; }

# make_venv PYTHON FOLDER
make_venv() {
  rm -rf "$2"
  "$1" -m venv "$2" >&2 || die "Python cannot make a virtual environment. Install python3-venv."
}

# conda_install FOLDER PACKAGE...: installs from conda-forge, unless FOLDER already has just these.
conda_install() {
  is_current "$1/stamp" "$*" && return
  need micromamba "Install it: https://mamba.readthedocs.io"
  say "installing ${*:2} into $1"
  rm -rf "$1"
  env -u LD_LIBRARY_PATH -u PYTHONPATH micromamba create --yes --quiet --prefix "$1" \
    --override-channels --channel conda-forge "${@:2}" >&2
  echo "$*" >"$1/stamp"
}

# install_pinned VENV REQUIREMENTS_FILE
install_pinned() {
  "$1/bin/python" -m pip install --quiet --disable-pip-version-check --require-hashes --no-deps \
    --use-pep517 --no-build-isolation --requirement "$2" >&2 ||
    die "pip could not install the pinned packages. This step needs the network, once."
}

# bind_messages PREFIX: tells r2r which messages to bind, ours being installed under PREFIX.
bind_messages() {
  prepend AMENT_PREFIX_PATH "$1"
  prepend CMAKE_PREFIX_PATH "$1"
  prepend LD_LIBRARY_PATH "$1/lib"
  # r2r notices a change of this variable but not of a .msg file, so it carries their checksum.
  local checksum
  checksum=$(cat "$root"/msg/*.msg "$root"/action/*.action | cksum)
  export IDL_PACKAGE_FILTER="binocular_explorer;diagnostic_msgs;geometry_msgs;nav_msgs;rosgraph_msgs;\
sensor_msgs;service_msgs;std_msgs;std_srvs;tf2_msgs;visualization_msgs;checksum_${checksum%% *}"
  # Back in an environment that it has seen before, r2r reuses its bindings but leaves out simulated
  # time, and our nodes no longer compile. Without these marks it binds anew when anything changed.
  rm -f "${CARGO_TARGET_DIR:-$root/target}"/*/build/r2r-*/out/*/done
}

# Keeps DDS on this computer, so that nothing started here can command a real robot.
keep_dds_at_home() {
  export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
  unset ROS_STATIC_PEERS ROS_DISCOVERY_SERVER
  # Humble knows only the older switch.
  [[ ${ROS_DISTRO:-} != humble ]] || export ROS_LOCALHOST_ONLY=1
}

# enter_ros [--no-nodes] SCRIPT ARGUMENT...: starts SCRIPT again under with-ros, unless it is there.
enter_ros() {
  [[ ${BINOCULAR_ENTERED:-} == "$$" ]] || BINOCULAR_ENTERED=$$ exec "$root/scripts/with-ros" "$@"
}
