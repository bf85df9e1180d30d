#!/usr/bin/env bash
# install-nodes.sh PREFIX PROFILE: the step of CMakeLists.txt that builds and installs the programs.
set -euo pipefail
source "$(dirname "$0")/common.sh"
prefix=$1 profile=$2

bind_messages "$prefix"
prepend PATH "${CARGO%/*}"
cd "$root"
"$CARGO" build --locked --features ros --bins --profile "$profile"

built=$CARGO_TARGET_DIR/${profile/#dev/debug}
install -D -t "$prefix/lib/binocular_explorer" "$built"/{explorer,mock_sensor,laser_driver,mock_laser,check_robot,check_setup,viewpoint}
install src/bin/cmd_vel_watchdog.py "$prefix/lib/binocular_explorer/cmd_vel_watchdog"
install -D -t "$prefix/bin" "$built/binocular"
