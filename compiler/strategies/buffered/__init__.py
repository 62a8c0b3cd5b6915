"""`buffered`: a cost linear in the size of the graph, by giving its vertices spare legs."""

from fusec.strategies.buffered.planning import plan
from fusec.strategies.buffered.policy import from_json

__all__ = ["from_json", "plan"]
