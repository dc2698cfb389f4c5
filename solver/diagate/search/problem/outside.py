"""Solutions of a linear system whose action is outside a known group."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from diagate.linalg import howell
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.operators.span import Span
from diagate.transversal.system import System


def solutions_outside(system: System, known: Span) -> Iterator[Array]:
    """Powers, lightest first. If each joins the group when it is given, the group ends with every solution."""
    parameters, image = system.kernel.image(system.actions)
    solutions = system.kernel.generators(parameters)
    phases = image // system.action_scales[:, None]  # up to Paulis, where signs are free
    for index in np.argsort(np.count_nonzero(solutions, axis=1), kind="stable"):
        rows = np.flatnonzero(phases[:, index])
        terms = zip((system.action_monomials[row] for row in rows), phases[rows, index].tolist())
        if known.word_of(terms) not in known.chain:
            yield solutions[index]


def forms_outside(system: System, known: Span) -> SparseMatrix:
    """Forms in the powers that are all zero exactly when the action is in the group."""
    generators, bits = known.generators(), system.level
    place = {monomial: at for at, monomial in enumerate(dict.fromkeys(system.action_monomials))}
    for generator in generators:
        place |= {monomial: at for at, monomial in enumerate(generator.keys() - place.keys(), len(place))}
    matrix = howell.zeros(len(generators), len(place))
    for row, generator in zip(matrix, generators):
        row[[place[monomial] for monomial in generator]] = list(generator.values())
    # They vanish on the Paulis, so they are even on the rows that the system has doubled.
    characters = howell.kernel(matrix, bits=bits)[:, : len(system.action_monomials)] // system.action_scales
    forms = howell.product(characters, system.actions.dense(), bits=bits)
    forms = forms[forms.any(axis=1)]
    rows, columns = np.nonzero(forms)
    return SparseMatrix.from_entries(forms.shape, rows, columns, forms[rows, columns].astype(np.int64), bits=bits)
