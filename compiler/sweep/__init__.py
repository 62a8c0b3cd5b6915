"""Cost a target over a grid of parameters, keeping every finished row on disk."""
