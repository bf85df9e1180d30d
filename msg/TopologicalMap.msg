# A snapshot of the whole map, on `topological_map`.
#
# It is the finished map only once ExplorationStatus says COMPLETE. Before that, one place may
# appear more than once, and ids shift between snapshots as such copies merge.

# `frame_id` is the frame of the positions.
std_msgs/Header header

# The run, and the step of its latest command.
uint64 run_id
uint64 step

# The ids of the vertex where the run began, and of the vertex where the robot stands.
uint32 homebase
uint32 current

# Empty until the robot has answered.
MapVertex[] vertices

# Each edge is listed once.
MapEdge[] edges
