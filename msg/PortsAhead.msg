# The ports that the explorer means to take after a command, on `ports_ahead`.
#
# This message is optional, and no command. It lets a robot roll through a place, and answer as it
# passes. If no command follows that answer, the robot must come to rest on that place. A pause
# empties the list. An explorer that publishes this must also read `barred`.

std_msgs/Header header

# The command that these follow.
uint64 run_id
uint64 step

uint32[] ports
