# A link between two places in a TopologicalMap.

# The ids of its ends.
uint32 a
uint32 b

# Its port at a, and its port at b.
uint32 port_a
uint32 port_b
