# The places that the robot would rather visit later, on `postponed_places`.
#
# This message is optional, and changes only the order of the visits. Each replaces the last. The
# explorer starts no loop proof while the list holds a label, so a robot must empty it again.

std_msgs/Header header

string[] labels
