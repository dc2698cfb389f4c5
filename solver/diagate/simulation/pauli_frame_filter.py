"""A quicker way to the same counts at level 3, when only the gate has faults.

Stim draws the faults, and settles the shots in which the gate plays no part. A diagonal gate leaves X errors as they
are, so a shot whose X errors fire a check is discarded. It commutes with Z errors, so if no X error meets a gate, the
shot ends as it would with no gate. Merlin runs the few that are left, with the same faults.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator

import numpy as np

from diagate.experiments.circuits.noise import after_layer, line
from diagate.experiments.circuits.non_clifford import NonCliffordExperiment
from diagate.extras import simulation_library
from diagate.linalg.jit import Array
from diagate.simulation.counts import Counts
from diagate.simulation.samplers import merlin_sampler

# A batch holds at most so many outcomes, to bound its memory.
MOST_BITS = 200_000_000


class PauliFrameFilter:
    """Each qubit is paired with a noiseless one, and measuring the pair after a layer shows its error so far."""

    def __init__(self, experiment: NonCliffordExperiment, p: float) -> None:
        self._experiment, self._layers, self._n = experiment, experiment.setup.gadget.steps, experiment.css.n
        n, css = self._n, experiment.css
        pairs = [f"{qubit} {n + qubit}" for qubit in range(n)]
        # After the pairs' measurements, the latest records show X errors, and those before them Z errors.
        showing_errors = [line("MXX", pairs), line("MZZ", pairs)]
        lines = [line("RX", range(n)), line("CX", pairs)]
        for layer in self._layers:
            lines += [*after_layer(layer, range(n), experiment.setup.noise.at(p)), *showing_errors]
            lines += (f"DETECTOR rec[{index - 2 * n}]" for index in range(2 * n))
        # Stim hands over the observables apart, so they hold what is looked at in every shot.
        parities = [[qubit - n for qubit in check] for check in css.z_checks]
        parities += ([qubit - 2 * n for qubit in row] for row in (*css.x_checks, *css.x_logicals))
        for index, records in enumerate(parities):
            lines.append(line(f"OBSERVABLE_INCLUDE({index})", (f"rec[{record}]" for record in records)))
        self._circuit = simulation_library("stim").Circuit("\n".join(lines))
        kinds = np.repeat(np.arange(3), [len(css.z_checks), len(css.x_checks), css.k])
        self._z_checks, self._x_checks, self._logicals = (_packed(kinds == kind) for kind in range(3))
        # An X error after one layer matters on the qubits that the next acts on. The inverse gate, and the diagonal
        # Clifford of a code that is not CSS, come after the last.
        matters = np.zeros((len(self._layers), 2, n), bool)
        for number, layer in enumerate(self._layers[1:]):
            matters[number, 1, [qubit for term in layer.terms for qubit in term.qubits]] = True
        matters[-1, 1] = True
        self._meets_a_gate = _packed(matters.ravel())

    def __call__(self, shots: int, seed: int | None) -> Counts:
        chance, counts = random.Random(seed), Counts()
        most = max(1, MOST_BITS // (2 * self._n * len(self._layers)))
        while counts.shots < shots:
            counts += self._batch(min(shots - counts.shots, most), chance)
        return counts

    def _batch(self, shots: int, chance: random.Random) -> Counts:
        from_stim = self._circuit.compile_detector_sampler(seed=chance.getrandbits(63))
        errors, parities = from_stim.sample(shots, separate_observables=True, bit_packed=True)
        passes = ~_any_of(parities, self._z_checks)
        errors, parities = errors[passes], parities[passes]
        needs_gate = _any_of(errors, self._meets_a_gate)
        accepted = ~needs_gate & ~_any_of(parities, self._x_checks)
        failed = accepted & _any_of(parities, self._logicals)
        settled = shots - int(needs_gate.sum())
        counts = Counts(settled, int(failed.sum()), settled - int(accepted.sum()))
        for shot in errors[needs_gate]:
            counts += merlin_sampler(self._experiment.with_errors(self._faults(shot)))(1, chance.getrandbits(63))
        return counts

    def _faults(self, packed: Array) -> Iterator[Iterable[str]]:
        so_far = np.unpackbits(packed, count=len(self._layers) * 2 * self._n, bitorder="little").reshape(-1, 2, self._n)
        for z, x in np.diff(so_far, axis=0, prepend=0) != 0:
            # Merlin would count plain gates as part of the noiseless circuit.
            yield line("X_ERROR(1)", np.flatnonzero(x)), line("Z_ERROR(1)", np.flatnonzero(z))


def _packed(bits: Array) -> Array:
    return np.packbits(bits, bitorder="little")


def _any_of(rows: Array, mask: Array) -> Array:
    return np.any(rows & mask, axis=1)
