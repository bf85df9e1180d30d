# A place next to the robot, as part of an Observation.

# The edge's port at the robot's place: a MoveCommand with this port leads to the neighbour.
uint32 port

# The same edge's port at the neighbour: the `entry_port` that the robot would report there.
uint32 back_port

# The neighbour's label and landmark. A robot that cannot read them from afar leaves them empty.
string label
string landmark

# The neighbour's position in metres, in the same odometry frame as the robot's own. It is ignored
# unless the Observation has `has_positions`.
geometry_msgs/Point position
