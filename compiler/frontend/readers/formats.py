"""Which format a text file is in: by its extension if that says, and else by its content."""

import re
from itertools import islice
from pathlib import Path

from fusec.errors import FusecError, Span
from fusec.frontend.readers import graph6, states
from fusec.frontend.readers.gml import read_gml
from fusec.frontend.readers.graphml import read_graphml
from fusec.frontend.readers.nodelink import read_node_link
from fusec.frontend.readers.tables import read_table
from fusec.frontend.text import Document
from fusec.ir.target import Target

_EXTENSIONS = {
    ".fuse": "fuse",
    ".edges": "edges",
    ".edgelist": "edges",
    ".matrix": "matrix",
    ".g6": "graph6",
    ".graph6": "graph6",
    ".graphml": "graphml",
    ".gml": "gml",
    ".json": "json",
    ".paulis": "paulis",
    ".stim": "stim",
}
_FOREIGN = {".dot", ".gv", ".gexf", ".net", ".mtx", ".adjlist", ".qasm", ".yaml", ".yml", ".py"}
"""Text that could pass for a table in part, and so be misread."""
_OPENINGS = {
    "graphml": r"<(\?xml|graphml|!)",
    "json": r'\{\s*["}]',
    "gml": r"(Creator .*\n)?(Version .*\n)?graph\s*\[",
    "fuse": r"let +\w+ *=|hardware\s*\{|(graph|network|state) +\w+\s*[={]",
    "graph6": r">>(graph|sparse|digraph)6<<",
    "stim": r"(.*\n){0,100}?(CX|CZ|CNOT)( +[0-9]+){2}",
}


def detect(document: Document) -> str:
    """One of `INPUT_FORMATS`, or "table" for an edge list or a matrix."""
    extension = Path(document.file).suffix.lower()
    if extension in _EXTENSIONS:
        return _EXTENSIONS[extension]
    if extension in _FOREIGN:
        raise FusecError(
            f"cannot read {document.file}: {extension} is not a format that fusec reads",
            help="save the graph as GraphML or an edge list, or name a format with --input-format",
        )
    head = "\n".join(line[:1000] for _, line in islice(document.lines(), 100))
    for name, opening in _OPENINGS.items():
        if re.match(opening, head):
            return name
    if states.holds_generators(document):
        return "paulis"
    return "graph6" if graph6.holds_graph6(document) else "table"


def read_document(document: Document, input_format: str) -> Target:
    name = Path(document.file).stem
    if not any(document.lines()):
        raise FusecError(f"{document.file} is empty", help="a state needs at least one qubit")
    try:
        match input_format:
            case "paulis":
                return states.read_generators(document, name)
            case "stim":
                return states.read_circuit(document, name)
            case "graph6":
                graph = graph6.read_graph6(document)
            case "graphml":
                graph = read_graphml(document)
            case "gml":
                graph = read_gml(document)
            case "json":
                graph = read_node_link(document)
            case _:
                graph = read_table(document, input_format)
        return graph.in_numerical_order().target(name)
    except FusecError as error:
        error.span = error.span or Span(document.file, 1)
        raise
