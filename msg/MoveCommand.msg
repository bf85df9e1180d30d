# One numbered command from the explorer to the robot, on `move_command`.
#
# The explorer repeats a command until it is answered, so the robot decides by `run_id` and `step`:
#   step 0 of a run it has never seen  take up that run, and answer
#   the step after its last            carry it out once, and answer
#   its last step again                answer as before without moving (or not at all while driving)
#   anything else                      answer LOST and change nothing
# A run that the robot has left for another counts as seen, so that a late step 0 cannot revive it.

# The value of `port` that means "do not move".
uint32 STAY=4294967295

# For information only. May be empty.
std_msgs/Header header

# Random, and the same in every command of one run.
uint64 run_id

# Counts the run's commands from 0. Step 0 is always STAY with `look`.
uint64 step

# The port through which to leave the current place, or STAY.
uint32 port

# Whether the answer must describe the ball around the place where the robot ends up: its
# neighbours, and the edges among them.
bool look
