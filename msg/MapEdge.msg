# An edge of a TopologicalMap.

# The ids of the two vertices that the edge joins.
uint32 a
uint32 b

# The edge's port at a, and its port at b.
uint32 port_a
uint32 port_b
