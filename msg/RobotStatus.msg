# Why the robot does not answer, or answers LOST, on `robot_status`.
#
# This message is optional. The explorer puts its `detail` into its own status. Publish it latched
# at the start, at each change, and with each LOST.

std_msgs/Header header

# The last command that the robot has received. After a LOST, the explorer waits a moment for the
# message with that command's `run_id` and `step`.
uint64 run_id
uint64 step

# Whether the robot has stopped for good.
bool has_halted

# Whether a wrong map may have caused that. The run then ends in a fault, even on the way home with a
# map that was complete.
bool doubts_map

# For people: why the robot has halted, or why it stands. Empty while nothing is wrong.
string detail
