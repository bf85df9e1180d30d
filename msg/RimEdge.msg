# An edge between two neighbours of the robot, called a and b. List it once, either way round.

# The robot's own ports that lead to a and to b.
uint32 port_a
uint32 port_b

# The edge's port at a, and its port at b.
uint32 a_to_b
uint32 b_to_a
