"""The engines that work in memory. Each module has `solve(tree, ...)` and `root(forest, ...)`."""
