# Whether the explorer's map is proved complete, on `map_proof`. With `return_home`, that is known
# before the run ends.

std_msgs/Header header

# The `run_id` of the run's commands.
uint64 run_id

# It turns false again if an answer on the way home contradicts the map.
bool is_complete
