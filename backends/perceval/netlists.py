"""The fixed interferometer as a netlist in the YAML that SAX and gdsfactory share."""

from dataclasses import dataclass
from math import pi, tau
from typing import Any

import yaml

from fusec.backends.perceval.elements import Phase, Splitter, Swap, flatten
from fusec.backends.perceval.layout import as_text, describe_sources
from fusec.backends.perceval.postselection import fixed_layout
from fusec.program import Program, check_program

# A phase is a length of waveguide, which both tools know; these are the defaults of SAX's model.
_WAVELENGTH = 1.55
_INDEX = 2.34
_SPARE_TURNS = 8
_COLUMN_PITCH, _ROW_PITCH = 200, 100
"""In microns, with room for the bends of an automatic router."""


def netlist(program: Program) -> str:
    """YAML: the optics of the path on which no fusion fails, with a port at each end of a mode."""
    check_program(program)
    layout = fixed_layout(program, program.hardware.source)
    chip = _Chip(layout.modes)
    for stage in layout.root.stages:
        for element in flatten(stage.optics + stage.gadget):
            chip.add(element)
    chip.finish()
    kept = [stage.detection for stage in layout.root.stages if stage.detection]
    info = {
        "target": as_text(program.spec.name),
        "wavelength": _WAVELENGTH,
        "neff": _INDEX,
        "sources": describe_sources(layout),
        "outputs": [{"vertex": as_text(v), "modes": list(m)} for v, m in layout.outputs.items()],
        "keep": [{"modes": list(d.modes), "patterns": list(map(list, d.outcomes))} for d in kept],
    }
    document = {
        "name": "fusec_optics",
        "info": info,
        "instances": chip.instances,
        "placements": chip.placements,
        "routes": chip.routes,
        "ports": chip.ports,
    }
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None)


@dataclass
class _Waveguide:
    """The light of one mode, as far as it has been led."""

    origin: int
    end: str | None = None
    column: int = 0
    phase: float = 0.0
    """What it has gathered since its last instance."""


class _Chip:
    """Swaps are only wiring here, and the phases between two couplers become one waveguide."""

    def __init__(self, modes: int) -> None:
        self.instances: dict[str, Any] = {}
        self.placements: dict[str, Any] = {}
        self.routes: dict[str, Any] = {}
        self.ports: dict[str, str] = {}
        self._guides = [_Waveguide(mode) for mode in range(modes)]

    def add(self, element: Splitter | Phase | Swap) -> None:
        match element:
            case Phase(mode, angle):
                self._guides[mode].phase += angle
            case Swap(mode, targets):
                for guide, target in zip(self._guides[mode:], targets, strict=False):
                    self._guides[mode + target] = guide
            case Splitter(mode):
                self._couple(*self._guides[mode : mode + 2])

    def finish(self) -> None:
        for mode, guide in enumerate(self._guides):
            self.ports[f"out{mode}"] = self._delay(guide)

    def _couple(self, upper: _Waveguide, lower: _Waveguide) -> None:
        # A coupler crosses with a factor i; −i before and after its lower arm make it a Hadamard.
        lower.phase -= pi / 2
        for guide in (upper, lower):
            if round(guide.phase / (pi / 2), 9) % 4:
                self._delay(guide)
        name = self._place("mmi2x2", {}, upper, lower)
        self._lead(upper, f"{name},o2", f"{name},o3")
        self._lead(lower, f"{name},o1", f"{name},o4")
        upper.phase, lower.phase = 0.0, -pi / 2

    def _delay(self, guide: _Waveguide) -> str:
        turns = _SPARE_TURNS + round(guide.phase / tau, 12) % 1
        name = self._place("straight", {"length": round(turns * _WAVELENGTH / _INDEX, 12)}, guide)
        self._lead(guide, f"{name},o1", f"{name},o2")
        return f"{name},o2"

    def _place(self, component: str, settings: dict[str, float], *guides: _Waveguide) -> str:
        name = f"{component}_{len(self.instances)}"
        column = max(guide.column for guide in guides)
        self.instances[name] = {"component": component, "settings": settings}
        self.placements[name] = {"x": column * _COLUMN_PITCH, "y": -guides[0].origin * _ROW_PITCH}
        for guide in guides:
            guide.column = column + 1
        return name

    def _lead(self, guide: _Waveguide, entrance: str, exit: str) -> None:
        if guide.end is None:
            self.ports[f"in{guide.origin}"] = entrance
        else:
            route = {"links": {guide.end: entrance}, "settings": {"cross_section": "strip"}}
            self.routes[f"route_{len(self.routes)}"] = route
        guide.end = exit
