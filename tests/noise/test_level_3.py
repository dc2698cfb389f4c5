"""Merlin, and the sifting of shots before it, against states that are held in full."""

import pytest

import diagate
from diagate import DiagateError
from diagate.experiments.choice import setup_of
from diagate.experiments.circuits.non_clifford import NonCliffordExperiment
from diagate.experiments.rounds.colouring import colouring_round
from diagate.options.records import Rounds
from diagate.results.gadget import gadget_of
from diagate.simulation.samplers import merlin_sampler
from noisy_states import agrees, exact_rates, exact_transversal_rates

SIGNED = diagate.Code(["-YYXX", "-ZZZZ", "ZZII"])


def assert_agrees(counts, rates):
    acceptance, failure = rates
    kept = counts.shots - counts.discards
    assert counts.errors > 20
    assert agrees(kept, counts.shots, acceptance)
    assert agrees(counts.errors, kept, failure)


def assert_both_ways_agree(result, p, shots, rates):
    assert_agrees(diagate.simulate(result, p=p, shots=shots, workers=1).points[0], rates)
    plain = NonCliffordExperiment(setup_of(gadget_of(result), Rounds(rounds=0)))
    assert_agrees(merlin_sampler(plain.text(p))(shots, None), rates)


def test_ccz_on_the_cube():
    result = diagate.logical_gates("hypercube:3", target="CCZ[0,1,2]")
    assert_both_ways_agree(result, 0.06, 30_000, rates := exact_rates(result.code, result.circuit, 0.06))
    assert exact_transversal_rates(result.code, result.circuit, 0.06) == pytest.approx(rates)


def test_t_on_the_15_qubit_code():
    result = diagate.logical_gates("reed-muller:4", target="T[0]")
    assert_both_ways_agree(result, 0.2, 60_000, exact_transversal_rates(result.code, result.circuit, 0.2))


@pytest.mark.parametrize(
    ("code", "target"),
    [("hypercube:3", "CCZ[0,1,2]"), ("hypercube:2", "CS[0,1]"), ("steane", "T[0]"), (SIGNED, "T[0]")],
)
def test_deep_circuits_where_errors_pass_through_the_gates(code, target):
    result = diagate.canonical(code, target=target)
    assert result.circuit.depth > 1
    p = 0.25 / result.circuit.depth
    assert_both_ways_agree(result, p, 20_000, exact_rates(result.code, result.circuit, p))


@pytest.mark.parametrize(("code", "target"), [("hypercube:2", "CS[0,1]"), (SIGNED, "T[0]")])
def test_with_noisy_rounds(code, target):
    result = diagate.canonical(code, target=target)
    own = colouring_round(result.code)
    gate, idle = diagate.simulate(result, p=0.01, rounds=1, schedule="colouring", shots=20_000, workers=1).points
    assert_agrees(gate, exact_rates(result.code, result.circuit, 0.01, own.steps, own.qubits))
    nothing = diagate.Circuit(((),) * result.circuit.depth)
    assert_agrees(idle, exact_rates(result.code, nothing, 0.01, own.steps, own.qubits))


def test_the_x_basis_has_the_rates_of_the_z_basis():
    result = diagate.logical_gates("hypercube:3", target="CCZ[0,1,2]")
    cube = result.code
    turned = diagate.Code(cube.z_checks, cube.x_checks, x_logicals=cube.z_logicals, z_logicals=cube.x_logicals, n=8)
    point = diagate.simulate(turned, result.circuit, basis="x", p=0.06, shots=30_000).points[0]
    assert_agrees(point, exact_rates(cube, result.circuit, 0.06))


def test_with_no_noise_all_is_accepted_and_right():
    for point in diagate.simulate("reed-muller:4", "T[all]", p=0, rounds=1, shots=50).points:
        assert (point.shots, point.discards, point.errors) == (50, 0, 0)


def test_what_cannot_be_simulated_exactly_is_refused(tmp_path):
    with pytest.raises(DiagateError, match="is of level 4"):
        diagate.simulate(diagate.logical_gates("hypercube:4", target="CCCZ[0,1,2,3]"))
    with pytest.raises(DiagateError, match="cannot be decoded"):
        diagate.simulate("reed-muller:4", "T[all]", decoder="pymatching")
    result = diagate.canonical("hypercube:2", target="T[0]")
    (tmp_path / "round.stim").write_text("MPP X0*X1*X2*X3 Z0*Z1*Z2*Z3")
    with pytest.raises(DiagateError, match="the schedule has MPP"):
        diagate.simulate(result, rounds=1, schedule=tmp_path / "round.stim")
    with pytest.raises(DiagateError, match="cannot be simulated exactly"):
        merlin_sampler("RX 0 1 2\nCCZ 0 1 2\nMX 0")(1, None)
