"""Strategies: each turns a connected graph into a policy."""
