cmake_minimum_required(VERSION 3.20)
project(binocular_explorer)

find_package(action_msgs REQUIRED)
find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "cargo was not found. Install Rust: https://rustup.rs")
endif()
set(CARGO_TARGET_DIR "${CMAKE_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds the nodes")
set(CARGO_PROFILE release CACHE STRING "The cargo profile of the nodes: release or dev")

rosidl_generate_interfaces(${PROJECT_NAME}
  action/Explore.action
  msg/Barred.msg
  msg/ExplorationStatus.msg
  msg/LeftOut.msg
  msg/MapEdge.msg
  msg/MapProof.msg
  msg/MapVertex.msg
  msg/MoveCommand.msg
  msg/Neighbor.msg
  msg/Observation.msg
  msg/PlacePositions.msg
  msg/PortsAhead.msg
  msg/PostponedPlaces.msg
  msg/RimEdge.msg
  msg/RobotStatus.msg
  msg/TopologicalMap.msg
  DEPENDENCIES action_msgs geometry_msgs std_msgs
)

# CMake refuses to export include folders inside the source tree, which is where scripts/with-ros
# keeps numpy's. Packages that use our messages find numpy themselves.
if(TARGET ${PROJECT_NAME}__rosidl_generator_py)
  set_property(TARGET ${PROJECT_NAME}__rosidl_generator_py PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
endif()

# `colcon build --symlink-install` silently copies if it meets an option that it does not know, such
# as USE_SOURCE_PERMISSIONS. Only the examples need that one.
install(DIRECTORY config launch worlds
  DESTINATION share/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE
)
install(DIRECTORY examples
  DESTINATION share/${PROJECT_NAME}
  OPTIONAL
  USE_SOURCE_PERMISSIONS
  PATTERN __pycache__ EXCLUDE
  PATTERN *.rs EXCLUDE
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# r2r binds only messages that are already installed, so cargo runs as the last step of installing.
install(CODE "
  execute_process(
    COMMAND \"${CMAKE_COMMAND}\" -E env \"CARGO=${CARGO}\" \"CARGO_TARGET_DIR=${CARGO_TARGET_DIR}\"
      bash \"${PROJECT_SOURCE_DIR}/scripts/lib/install-nodes.sh\"
      \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}\" \"${CARGO_PROFILE}\"
    COMMAND_ERROR_IS_FATAL ANY
  )"
  COMPONENT nodes
)
