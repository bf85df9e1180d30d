# Where the robot's places lie, by their labels. A robot that knows this better than the explorer's
# own layout can, as by a map of the floor, may publish it. The explorer then shows and saves its map
# with these positions, provided that it runs with labels_are_names.

std_msgs/Header header

# The last command that the robot has answered. The final map waits a moment for its positions.
uint64 run_id
uint64 step

# Every label that a place has gone by in this run, and as many positions, in metres.
string[] labels
geometry_msgs/Point[] positions
