"""The order ideals of a poset: their lattice, their number, and the order polynomial."""
