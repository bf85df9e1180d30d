# Where the run stands, on `exploration_status`. States from COMPLETE upwards are final, and are
# published after the final map.

# No robot has answered yet.
uint8 WAITING=0
uint8 EXPLORING=1
# No new command goes out until the `resume` service is called.
uint8 PAUSED=2
# Exploring has stopped and the robot is driving back to the homebase.
uint8 RETURNING=3
# Every vertex has been visited. This is a proof, given truthful observations and unique landmarks.
# With `changing_world` it covers the vertices that the robot has shown.
uint8 COMPLETE=4
# The run stopped at `max_moves` or `max_vertices`.
uint8 LIMIT_REACHED=5
# The `weetman` strategy found that the world is not a Weetman graph.
uint8 OUTSIDE_CLASS=6
# Blocked edges keep the robot from some vertex, or from every landmark.
uint8 UNREACHABLE=7
# The robot was lost, an observation was malformed or contradicted the map, or the journal failed.
uint8 FAULT=8

std_msgs/Header header

uint64 run_id

# One of the constants above.
uint8 state

# For people: why the run ended, or what it is waiting for. May be empty.
string detail

# Edges really crossed.
uint64 moves

# Map vertices that the robot has stood on.
uint64 visited

# Map vertices, visited or only seen, and map edges.
uint64 vertices
uint64 edges
