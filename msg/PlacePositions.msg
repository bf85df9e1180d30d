# The positions of the robot's places, by their labels, on `place_positions`.
#
# This message is optional. It suits a robot that knows the positions better than the explorer can
# lay them out, for instance from a map of the floor. An explorer that runs with `labels_are_names`
# then shows and saves its map with these positions.

std_msgs/Header header

# The last command that the robot has answered. The explorer holds back its final map for a moment,
# until the positions for the last step have arrived.
uint64 run_id
uint64 step

# Every label that any place has had in this run, and the position for each, in metres.
string[] labels
geometry_msgs/Point[] positions
