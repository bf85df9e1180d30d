# A vertex next to the robot, as part of an Observation.

# The edge's port at the robot's vertex: a MoveCommand with this port leads here.
uint32 port

# The same edge's port at the neighbour: the `entry_port` that the robot would report there.
uint32 back_port

# The neighbour's label and landmark. A robot that cannot read them from afar leaves them empty.
string label
string landmark

# In metres, in the same odometry frame as the robot's own position. Ignored without `has_positions`.
geometry_msgs/Point position
