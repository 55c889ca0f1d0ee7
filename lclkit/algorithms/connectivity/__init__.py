"""Connected components and rooting in O(log D) rounds. `rooting.py` is the way in."""
