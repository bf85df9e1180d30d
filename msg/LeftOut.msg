# The openings that the robot has seen and not gone through, on `left_out`.
#
# This message is optional. Publish it latched, with each answer but LOST. An explorer that runs
# with `labels_are_names` adds its `detail` to that of the final status and map.

std_msgs/Header header

# The last command that the robot has answered. The explorer holds back its final map for a moment,
# until the message for the last step has arrived.
uint64 run_id
uint64 step

# For people: how many openings were left out, why, and where. Empty if none was.
string detail

# Openings that the robot does not fit through.
geometry_msgs/Point[] too_narrow
# Where the robot was turned back from floor that it had seen.
geometry_msgs/Point[] shut
# Where the floor goes on beyond the robot's limit.
geometry_msgs/Point[] beyond_limit
# Where the robot has found something in its way that its laser does not show.
geometry_msgs/Point[] hazards
# Where keep-outs lie on floor that it has seen.
geometry_msgs/Point[] keep_outs
