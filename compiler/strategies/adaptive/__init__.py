"""The protocols of Staudacher, Jeevanesan and Guggemos (arXiv:2601.02087), and their baselines."""

from fusec.strategies.adaptive.policy import from_json
from fusec.strategies.adaptive.strategies import plan_network, restart, s1, s2, s3, s4, subtree

__all__ = ["from_json", "plan_network", "restart", "s1", "s2", "s3", "s4", "subtree"]
