# What the robot has ruled out, on `barred`: by a keep-out, by something that it has run into, or as needless.
#
# This message is optional, and counts only with `labels_are_names`. Publish it latched, with each
# answer but LOST. Each replaces the last. While one lists anything, the explorer holds back each
# answer until the message for that step has arrived.

std_msgs/Header header

# The command whose answer this goes with.
uint64 run_id
uint64 step

# The names of unvisited places that the robot may not or need not go to. The map is complete without them.
string[] places

# Edges that it may not take, each by the name of one end and its port there. They are saved as closed.
string[] edge_places
uint32[] edge_ports
