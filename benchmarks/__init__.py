"""Speed and memory as ratios to baselines of the same run. docs/performance.md has the method."""
