"""The paper's algorithms on the simulator, one routine a file. docs/paper.md is the map."""
