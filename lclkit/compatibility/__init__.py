"""The compatibility algebra: C_V as an automaton, and phi and psi as vectors over it."""
