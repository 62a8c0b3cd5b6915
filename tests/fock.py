"""A small Fock-space simulator that reads only a Perceval `Experiment`, to check ours against.

All branches are held at once: a row of photon counts for each term, in which a detected mode is
marked by adding `SEEN`. The second half of a row counts the photons that each mode has lost.
"""

from math import comb, factorial

import numpy as np
import stim

from fusec.backends.perceval.library import pcvl

SEEN = 100


def simulate(experiment, follow=None):
    """With `follow`, which picks the index of one pattern at each switch, it is a single run."""
    state = experiment.input_state
    terms = [(state, 1)] if isinstance(state, pcvl.FockState) else list(next(iter(state.keys())))
    counts = np.array([list(term) + [0] * term.m for term, _ in terms], dtype=np.uint8)
    amplitudes = np.array([amplitude for _, amplitude in terms], complex)
    return _run(experiment, 0, counts, amplitudes, follow)


def check(experiment, outputs, succeeded, target, follow=None):
    """The chance of success, and the fidelity of the outputs with a `Target` given success."""
    counts, amplitudes = simulate(experiment, follow)
    assert abs(np.vdot(amplitudes, amplitudes) - 1) < 1e-9
    rails = np.array([outputs[label] for label in target.labels])
    assert (counts[:, rails] < SEEN).all(), "an output has a detector"
    # Whatever was not detected is hidden from `succeeded`.
    modes = counts[:, : experiment.circuit_size]
    seen, which = _distinct(np.where(modes >= SEEN, modes, 0))
    verdicts = [succeeded([n - SEEN if n else None for n in row]) for row in seen.tolist()]
    good = np.array(verdicts)[which]
    counts, amplitudes = counts[good], amplitudes[good]
    assert (counts[:, rails].sum(axis=2) == 1).all(), "an output is not one photon"
    index = counts[:, rails[:, 1]].astype(int) @ (1 << np.arange(len(rails)))
    terms = amplitudes * state_vector(target)[index].conj()
    _, overlaps = _collect(np.delete(counts, rails.ravel(), axis=1), terms)
    chance = np.vdot(amplitudes, amplitudes).real
    return chance, np.vdot(overlaps, overlaps).real / chance


def state_vector(target):
    """From stim, with vertex 0 the least significant bit."""
    simulator = stim.TableauSimulator()
    simulator.h(*range(len(target.graph)))
    for v, row in enumerate(target.graph):
        simulator.cz(*(end for w in range(v) if row >> w & 1 for end in (v, w)))
    for v, gate in target.cliffords:
        simulator.do_tableau(stim.Tableau.from_named_gate(gate), [v])
    vector = simulator.state_vector(endian="little").astype(complex)
    return vector / np.linalg.norm(vector)


def _run(part, top, counts, amplitudes, follow):
    is_experiment = isinstance(part, pcvl.Experiment)
    for modes, component in part.components if is_experiment else part:
        mode = top + modes[0]
        if isinstance(component, pcvl.Barrier):
            continue
        if isinstance(component, pcvl.Detector):
            counts = _detect(counts, mode, component)
        elif isinstance(component, pcvl.FFCircuitProvider):
            counts, amplitudes = _switch(component, mode, counts, amplitudes, follow)
        elif isinstance(component, pcvl.Circuit):
            counts, amplitudes = _run(component, mode, counts, amplitudes, follow)
        else:
            assert (counts[:, mode : mode + component.m] < SEEN).all(), "optics after a detector"
            counts, amplitudes = _element(component, mode, counts, amplitudes)
    for mode, detector in enumerate(part.detectors if is_experiment else [], top):
        if detector is not None:
            counts = _detect(counts, mode, detector)
    return counts, amplitudes


def _detect(counts, mode, detector):
    assert detector.type == pcvl.DetectionType.PNR
    counts = counts.copy()
    counts[:, mode] = counts[:, mode] % SEEN + SEEN
    return counts


def _switch(provider, mode, counts, amplitudes, follow):
    modes = tuple(range(mode, mode + provider.m))
    patterns, which = _distinct(counts[:, modes])
    assert (patterns >= SEEN).all()
    if follow and len(patterns) > 1:
        rows = which == follow(modes, (patterns - SEEN).tolist())
        amplitudes = amplitudes[rows] / np.linalg.norm(amplitudes[rows])
        return _switch(provider, mode, counts[rows], amplitudes, follow)
    chosen = [provider.configure(pcvl.FockState(row)) for row in (patterns - SEEN).tolist()]
    results = []
    for part in {id(part): part for part in chosen}.values():
        rows = np.array([other is part for other in chosen])[which]
        top = provider.config_modes(modes)[0]
        results.append(_run(part, top, counts[rows], amplitudes[rows], follow))
    return tuple(np.concatenate(column) for column in zip(*results, strict=True))


def _element(component, mode, counts, amplitudes):
    if isinstance(component, pcvl.PERM):
        moved = counts.copy()
        moved[:, mode + np.array(component.perm_vector)] = counts[:, mode : mode + component.m]
        return moved, amplitudes
    if isinstance(component, pcvl.LC):
        lost = float(component.param("loss"))
        t, r = (1 - lost) ** 0.5, lost**0.5
        return _mix([[t, -r], [r, t]], mode, mode + counts.shape[1] // 2, counts, amplitudes)
    matrix = np.array(component.compute_unitary())
    if isinstance(component, pcvl.PS):
        return counts, amplitudes * matrix[0, 0] ** counts[:, mode]
    assert isinstance(component, pcvl.BS)
    return _mix(matrix, mode, mode + 1, counts, amplitudes)


def _mix(matrix, upper, lower, counts, amplitudes):
    """Expand (a x + c y)^m (b x + d y)^n in the creation operators x and y."""
    (a, b), (c, d) = matrix
    pairs, which = _distinct(counts[:, [upper, lower]])
    all_counts, all_amplitudes = [], []
    for index, (m, n) in enumerate(pairs.tolist()):
        first = [comb(m, k) * a**k * c ** (m - k) for k in range(m + 1)]
        second = [comb(n, k) * b**k * d ** (n - k) for k in range(n + 1)]
        for k, coefficient in enumerate(np.convolve(first, second)):
            norm = factorial(k) * factorial(m + n - k) / factorial(m) / factorial(n)
            all_counts.append(counts[which == index])
            all_counts[-1][:, [upper, lower]] = k, m + n - k
            all_amplitudes.append(amplitudes[which == index] * coefficient * norm**0.5)
    return _collect(np.concatenate(all_counts), np.concatenate(all_amplitudes))


def _collect(counts, amplitudes):
    counts, which = _distinct(counts)
    sums = np.bincount(which, amplitudes.real) + 1j * np.bincount(which, amplitudes.imag)
    return counts[abs(sums) > 1e-12], sums[abs(sums) > 1e-12]


def _distinct(rows):
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], which
