"""Back ends: each reads a program, and none knows a strategy."""
