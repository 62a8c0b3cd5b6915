"""The protocols of Staudacher, Jeevanesan and Guggemos (arXiv:2601.02087), and their baselines."""

from fusec.strategies.adaptive.strategies import from_json, s1, s2, s3, s4

__all__ = ["from_json", "s1", "s2", "s3", "s4"]
