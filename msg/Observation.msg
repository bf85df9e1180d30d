# The robot's answer to one MoveCommand, on `observation`: what it sees from where it now stands.
#
# A port numbers an edge at one of its ends. Any number below 4294967295 will do, if the ports of
# one place differ and never change. The two ends of an edge need not agree.

# The command was carried out.
uint8 OK=0
# The port does not exist, or the robot could not cross and is back where it was. The step still
# counts as carried out.
uint8 BLOCKED=1
# The command does not follow the robot's last one (see MoveCommand). The explorer then reads only
# `run_id` and `step`.
uint8 LOST=2

# The value of `entry_port` until the robot has crossed an edge in this run.
uint32 NO_PORT=4294967295

# For information only. May be empty.
std_msgs/Header header

# Copied from the command that this answers, also when the result is LOST.
uint64 run_id
uint64 step

# OK, BLOCKED or LOST.
uint8 result

# The port, at this place, of the last edge that the robot crossed in this run. STAY and BLOCKED
# leave it unchanged.
uint32 entry_port

# The number of edges at this place. Always reported, with or without a ball. With the explorer's
# `changing_world`, it is the number that this look shows.
uint32 degree

# Text at this place that other places may share, or empty. Always reported. With the explorer's
# `labels_are_names` it may change, and no other place may ever have it.
string label

# Text that is at this place and at no other, such as "dock", or empty. Always reported.
string landmark

# Whether `position` and the neighbours' positions mean anything.
bool has_positions

# Odometry in metres. It may drift: it guides guesses and drawing, and never decides the map.
geometry_msgs/Point position

# True exactly when the command said `look`. Otherwise leave the two lists below empty.
bool has_ball

# One entry for each of the `degree` edges here, in any order.
Neighbor[] neighbors

# Every edge that joins two of the neighbours, once, in any order.
RimEdge[] rim
