"""Graph algebra: graphs as bit sets, single-qubit Cliffords, and graph-state rewrites."""
