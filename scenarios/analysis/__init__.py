"""Questions that take many runs: comparisons, the planner and the studies."""
