# A place in a TopologicalMap.

# The vertex's index in `vertices`.
uint32 id

# Whether the robot has stood here, as opposed to only seen it.
bool visited

# As the robot reported them, or empty.
string label
string landmark

# Where to draw it, in metres: odometry with the drift spread over the loops, or a computed layout
# if the robot reports no positions.
geometry_msgs/Point position
