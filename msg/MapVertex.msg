# A vertex of a TopologicalMap. Until the map is complete, one place may have several vertices.

# The vertex's index in `vertices`.
uint32 id

# Whether the robot has stood here, as opposed to only seen it.
bool visited

# The label and the landmark that the robot reported here. Either may be empty.
string label
string landmark

# Where to draw the vertex, in metres. This is the robot's PlacePositions if the explorer uses them,
# or else its odometry with the drift spread over the loops, or else a computed layout.
geometry_msgs/Point position
