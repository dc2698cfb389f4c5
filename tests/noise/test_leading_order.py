"""Leading terms against known values, and against exact rates at a low p."""

import pytest

import diagate
from diagate import DiagateError
from diagate.experiments.choice import setup_of
from diagate.options.records import Rounds
from diagate.results.gadget import gadget_of
from diagate.simulation.leading_order import clifford, lightest_sets
from diagate.simulation.leading_order.level_3 import level_3_terms
from likelihood import joint_distribution, least_rate
from noisy_states import exact_rates
from oracle import random_code, random_stabilizer_code, random_target
from running import ROOT, run_json


@pytest.mark.parametrize(
    ("words", "order", "coefficient"),
    [
        (["reed-muller:4", "T[all]"], 3, 35 / 27),
        (["hypercube:3", "T[all] Sdg[1] Sdg[2] Sdg[4] Sdg[7]"], 2, 28 / 9),
        (["steane", "S[all]", "--rounds", 0], 2, 49 / 3),
        (["five-qubit", "I", "--rounds", 0], 2, 10),
    ],
)
def test_the_known_terms(words, order, coefficient):
    term = run_json("simulate", *words, "--leading-order")["leading_order"]
    assert term == {"order": order, "coefficient": pytest.approx(coefficient, rel=1e-12), "exact": True}


def assert_is_the_limit(history, rate_at, p):
    *bounds, term = history
    assert term.exact and not any(one.exact for one in bounds)
    assert all((-one.order, one.coefficient) <= (-term.order, term.coefficient * (1 + 1e-9)) for one in bounds)
    # The next order is taken out by extrapolation.
    near, far = (rate_at(own) / own**term.order for own in (p, 2 * p))
    assert 2 * near - far == pytest.approx(term.coefficient, rel=0.01)


GATES = [
    ("five-qubit", "Z[0]", 1, None),
    ("steane", "S[0]", 0, None),
    ("steane", "Z[0]", 0, {"idle": 0.37}),
    ("hypercube:2", "CZ[0,1]", 2, "si1000"),
    ("rotated-surface:3", "Z[0]", 0, None),
    ("toric:2", "S[0]", 0, None),
    ("reed-muller:4,1", "Z[0]", 0, None),
]


@pytest.mark.parametrize(("code", "target", "rounds", "noise"), GATES)
@pytest.mark.parametrize("postselect", [False, True])
def test_clifford_terms_are_the_limits_of_exact_rates(code, target, rounds, noise, postselect, monkeypatch):
    monkeypatch.setattr(lightest_sets, "TURN_WORK", 500)
    gate, options = diagate.canonical(code, target=target), {"rounds": rounds, "noise": noise}

    def rate_at(p):
        joint = joint_distribution(gate.to_experiment(p=p, **options).detector_error_model())
        return joint[0, 1:].sum() / joint[0].sum() if postselect else least_rate(joint)

    history = list(clifford.clifford_terms(setup_of(gadget_of(gate), Rounds(**options)), postselect, 1))
    assert_is_the_limit(history, rate_at, 1e-4 if history[-1].order > 1 else 1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_level_3_terms_are_the_limits_of_exact_rates(seed):
    named = [("hypercube:3", "CCZ[0,1,2]"), ("hypercube:2", "CS[0,1]"), ("steane", "T[0]"), ("five-qubit", "T[0]")]
    named += [("hypercube:3", "CS[0,1]"), ("hypercube:2", "T[0] CS[0,1]"), ("hypercube:3", "T[1]")]
    if seed < len(named):
        code, target = named[seed]
    else:
        code = random_stabilizer_code(seed) if seed % 2 else random_code(seed, most=6)
        target = random_target(seed, code.k, 3)
    gate = diagate.canonical(code, target=target, gates="rp" if seed % 5 == 4 else "cp")
    setup = setup_of(gadget_of(gate), Rounds(rounds=0))
    circuit = setup.gadget.stages[0].circuit
    assert_is_the_limit(list(level_3_terms(setup, 1)), lambda p: exact_rates(gate.code, circuit, p)[1], 2e-5)


def test_a_term_that_is_cut_off_is_a_lower_bound_and_says_so(clock):
    gate = ROOT / "instances/circuits/tricycle-48-ccz-depth-8.json"
    rates = diagate.simulate(gate, leading_order=True, **clock.until("so far"))
    assert (rates.status, rates.leading_order.order, rates.leading_order.exact) == ("done", 4, False)
    assert "a proved lower bound" in str(rates) and "time limit" in rates.reason
    with pytest.raises(DiagateError, match="only for the gate alone"):
        diagate.simulate(gate, leading_order=True, rounds=1)
