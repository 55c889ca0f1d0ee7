"""LCLSolver on a rooted forest. `solver.py` is the way in.

Going up, a node is a row (id, parent, phi, accept, psi), with psi for the edge to its parent.
Coming down it is a row (id, state, low, high, verdict): the state wanted of its phi, the letters
at the two ends of that edge, and how it is satisfied. All are -1 in an unsolvable tree.
"""
