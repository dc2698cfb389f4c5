"""Diagonal logical gates of stabiliser codes. Only the names in ``__all__`` are public.

The functions mirror the commands. They raise DiagateError on bad input, and work from a notebook, a thread, or a script
with no ``__main__`` guard. Once a search has a best answer so far, Ctrl-C returns it. Results are frozen. They print as
text and show as tables in a notebook, and ``to_dict()`` gives their JSON.

Nothing is printed, except for one note at a terminal or in a notebook when there is compiling to do. Decisions go to
the logger ``diagate`` at level INFO.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.5.0"

if TYPE_CHECKING:
    from diagate.api import (
        canonical,
        check,
        circuit_distance,
        clifford,
        construct,
        embed,
        export,
        info,
        load,
        logical_gates,
        logical_identities,
        parse,
        plot,
        read_result,
        save,
        schedule,
        simulate,
        sinter_decoders,
        solve,
        stack,
        survey,
    )
    from diagate.checker.question import Question
    from diagate.codes.code import Code, Reduction
    from diagate.codes.distance import Distance
    from diagate.errors import DiagateError, InputWarning
    from diagate.operators.circuit import Circuit
    from diagate.operators.clifford import Clifford
    from diagate.operators.clifford_circuit import CliffordCircuit, CliffordGate
    from diagate.operators.disjoint import Disjoint
    from diagate.operators.pauli import Pauli
    from diagate.operators.polynomial import Gate, Polynomial
    from diagate.operators.xp import XP
    from diagate.results.answers import Construction, Maximum, Minimum, Result
    from diagate.results.circuit_distances import CircuitDistance, CircuitFault, ExperimentDistance
    from diagate.results.cliffords import CliffordGroup, Compilation
    from diagate.results.faults import Fault, FaultDistance
    from diagate.results.findings import Generator, Group, Info, Verdict
    from diagate.results.gadget import CliffordStage, Stage
    from diagate.results.layers import LayerGroup, Product
    from diagate.results.leading_orders import LeadingOrder
    from diagate.results.rates import Point, Simulation
    from diagate.results.schedules import Schedule
    from diagate.results.surveys import Survey
else:
    # The first import of a subpackage binds its name here, which would hide the function construct.
    import_module("diagate.construct")
    del construct

__all__ = [
    "XP",
    "Circuit",
    "CircuitDistance",
    "CircuitFault",
    "Clifford",
    "CliffordCircuit",
    "CliffordGate",
    "CliffordGroup",
    "CliffordStage",
    "Code",
    "Compilation",
    "Construction",
    "DiagateError",
    "Disjoint",
    "Distance",
    "ExperimentDistance",
    "Fault",
    "FaultDistance",
    "Gate",
    "Generator",
    "Group",
    "Info",
    "InputWarning",
    "LayerGroup",
    "LeadingOrder",
    "Maximum",
    "Minimum",
    "Pauli",
    "Point",
    "Polynomial",
    "Product",
    "Question",
    "Reduction",
    "Result",
    "Schedule",
    "Simulation",
    "Stage",
    "Survey",
    "Verdict",
    "canonical",
    "check",
    "circuit_distance",
    "clifford",
    "construct",
    "embed",
    "export",
    "info",
    "load",
    "logical_gates",
    "logical_identities",
    "parse",
    "plot",
    "read_result",
    "save",
    "schedule",
    "simulate",
    "sinter_decoders",
    "solve",
    "stack",
    "survey",
]

# The types of each module. The functions are all in api.
_HOMES = {
    "operators.xp": "XP",
    "operators.circuit": "Circuit",
    "operators.clifford": "Clifford",
    "operators.clifford_circuit": "CliffordCircuit CliffordGate",
    "operators.disjoint": "Disjoint",
    "operators.polynomial": "Gate Polynomial",
    "operators.pauli": "Pauli",
    "codes.code": "Code Reduction",
    "codes.distance": "Distance",
    "checker.question": "Question",
    "errors": "DiagateError InputWarning",
    "results.answers": "Construction Result Maximum Minimum",
    "results.cliffords": "CliffordGroup Compilation",
    "results.faults": "Fault FaultDistance",
    "results.findings": "Generator Group Info Verdict",
    "results.gadget": "CliffordStage Stage",
    "results.layers": "LayerGroup Product",
    "results.circuit_distances": "CircuitDistance CircuitFault ExperimentDistance",
    "results.schedules": "Schedule",
    "results.surveys": "Survey",
    "results.leading_orders": "LeadingOrder",
    "results.rates": "Point Simulation",
}


def __getattr__(name: str) -> Any:
    """Names load on first use, so that ``diagate --help`` and each child process start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'diagate' has no attribute {name!r}")
    home = next((module for module, names in _HOMES.items() if name in names.split()), "api")
    return getattr(import_module(f"diagate.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
