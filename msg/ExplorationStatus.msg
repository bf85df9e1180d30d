# Where the run stands, on `exploration_status`. States from COMPLETE upwards are final, and are
# published after the final map.

# No robot has answered yet.
uint8 WAITING=0
uint8 EXPLORING=1
# No new command goes out until `~/resume` is called or an Explore goal arrives. With `autostart`
# off, a run begins in this state.
uint8 PAUSED=2
# With `return_home`, exploring has stopped and the robot is driving back to the homebase. This does
# not mean that the map is finished, since the robot also returns after a limit or at closed doors.
# If the map is finished, `detail` begins with "the map is complete".
uint8 RETURNING=3
# Every vertex has been visited. This is a proof, given truthful observations and unique landmarks.
# With `changing_world` it covers the vertices that the robot has shown.
uint8 COMPLETE=4
# The run stopped at `max_moves` or `max_vertices`.
uint8 LIMIT_REACHED=5
# The `weetman` strategy found that the world is not a Weetman graph.
uint8 OUTSIDE_CLASS=6
# Closed doors (edges answered with BLOCKED) keep the robot from some vertex, or from every
# landmark.
uint8 UNREACHABLE=7
# The robot was lost, an observation was malformed or contradicted the map, or the journal failed.
uint8 FAULT=8

std_msgs/Header header

# The `run_id` of the run's commands.
uint64 run_id

# One of the constants above.
uint8 state

# For people: why the run ended, or what it is waiting for. May be empty.
string detail

# The number of edges that the robot has crossed. A blocked try does not count.
uint64 moves

# The number of vertices that the robot has stood on.
uint64 visited

# The size of the map, including vertices that were only seen.
uint64 vertices
uint64 edges
