"""The annealer against maximum likelihood, the cascade around it, and the search that it steers."""

import numpy as np
import pytest
import stim

import diagate
from diagate import DiagateError
from diagate.decoding.annealing import Annealer, Patience, likeliest_errors
from diagate.decoding.detector_bases import later_basis
from diagate.decoding.estimate import Estimator
from diagate.decoding.gate_model import STEPS_AFTER, STEPS_BEFORE, GateModel
from diagate.distances.circuit.symptoms import symptoms_of
from diagate.linalg.bits import to_matrix
from diagate.simulation.decoders.cascade import Cascade
from diagate.simulation.decoders.registry import decoder_of
from likelihood import decoded, exact_rate, joint_distribution, least_rate
from running import ROOT, run, run_json

S_GATE = ROOT / "instances/circuits/bicycle-72-s-depth-5.json"


@pytest.mark.parametrize(
    ("code", "target", "rounds", "p"),
    [("five-qubit", "Z[0]", 1, 0.001), ("steane", "S[0]", 0, 0.003), ("hypercube:2", "CZ[0,1]", 2, 0.002)],
)
def test_the_cascade_is_near_the_optimum_where_that_is_known(code, target, rounds, p):
    model = diagate.canonical(code, target=target).to_experiment(p=p, rounds=rounds).detector_error_model()
    joint, compiled = joint_distribution(model), decoder_of("cascade").load().compile_decoder_for_dem(dem=model)
    assert exact_rate(compiled, model, joint, 1e-9) < 1.15 * least_rate(joint)


def test_its_errors_give_the_syndrome_and_no_answer_depends_on_another_shot():
    circuit = diagate.read_result(S_GATE).to_experiment(p=0.004)
    errors, chances = likeliest_errors(*symptoms_of(circuit.detector_error_model()))
    fired, flipped = circuit.compile_detector_sampler(seed=0).sample(300, separate_observables=True)
    annealer = Annealer(errors, chances)
    answers = annealer.decode(fired, Patience())
    for shot in np.flatnonzero(answers.is_solved):
        total = 0
        for error in answers.errors[shot][answers.errors[shot] >= 0]:
            total ^= errors.words[error]
        assert errors.detectors_of(total) == tuple(np.flatnonzero(fired[shot]))
        assert errors.observables_of(total) == answers.observables[shot, 0]
    assert (answers.observables[:, 0] == flipped @ (1 << np.arange(24))).mean() > 0.9
    assert (annealer.decode(fired[::-1], Patience()).observables[::-1] == answers.observables).all()


def test_the_second_basis_has_the_outcomes_from_after_the_gate():
    """Both bases must give sets with the shot's syndrome, and a memory has only one."""
    circuit = diagate.read_result(S_GATE).to_experiment(p=0.004, rounds=2)
    model = circuit.detector_error_model()
    errors, chances = likeliest_errors(*symptoms_of(model))
    coordinates = model.get_detector_coordinates()
    basis = later_basis(errors, chances, coordinates)
    assert {coordinates[one][-1] for source, targets in basis.added_to.items() for one in (source, *targets)} == {2}
    each_error = to_matrix([word >> errors.observable_count for word in errors.words], errors.detector_count)
    assert [tuple(np.flatnonzero(row)) for row in basis.of_shots(each_error)] == basis.of_errors(errors)
    fired = circuit.compile_detector_sampler(seed=0).sample(100)
    answers = Annealer(errors, chances, basis).decode(fired, Patience(4, 4))
    for shot in np.flatnonzero(answers.is_solved):
        chosen = answers.errors[shot][answers.errors[shot] >= 0]
        assert (each_error[chosen].sum(axis=0) % 2 == fired[shot]).all()
    assert answers.is_solved.mean() > 0.9
    idle = diagate.read_result(S_GATE).to_experiment(p=0.004, rounds=2, idle=True).detector_error_model()
    assert later_basis(*likeliest_errors(*symptoms_of(idle)), idle.get_detector_coordinates()) is None


class Fallback:
    def compile_decoder_for_dem(self, *, dem):
        self.width = (dem.num_observables + 7) // 8
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        return np.full((len(bit_packed_detection_event_data), self.width), 2, np.uint8)


def test_what_annealing_cannot_do_goes_to_the_other_decoder():
    model = stim.DetectorErrorModel("error(0.1) D0 D1 L0\nerror(0.1) D2 D3 L1\ndetector D4")
    # The last two syndromes are those of no set of errors.
    syndromes = [0, 0b11, 0b1111, 0b1, 0b10000]
    assert decoded(Cascade(Fallback(), None).compile_decoder_for_dem(dem=model), model, syndromes) == [0, 1, 3, 2, 2]
    many = stim.DetectorErrorModel("error(0.1) D0 L70\nerror(0.1) D1 L3")
    assert decoded(Cascade(Fallback(), None).compile_decoder_for_dem(dem=many), many, [0b11]) == [2**70 + 2**3]
    wide = stim.DetectorErrorModel("error(0.1) L0 " + " ".join(f"D{index}" for index in range(60)))
    assert isinstance(Cascade(None, Fallback()).compile_decoder_for_dem(dem=wide), Fallback)


def test_the_estimates_model_is_stims():
    gate = diagate.read_result(S_GATE)
    ours = GateModel(gate.code, gate.circuit, gate.cells).weights
    _, chances = symptoms_of(gate.to_experiment(p=1e-6, rounds=0).detector_error_model())
    # The idling adds errors on one qubit, and so X and Y at each end, and Z.
    differing = [
        word for word, weight in ours.items() if chances.get(word, 0) / 1e-6 != pytest.approx(weight, rel=1e-4)
    ]
    assert set(chances) <= set(ours) and len(differing) <= 5 * 72 < len(ours)
    assert sum(ours.values()) - sum(chances.values()) / 1e-6 == pytest.approx(
        72 * (STEPS_BEFORE + STEPS_AFTER), rel=1e-3
    )


def test_the_estimate_ranks_circuits_as_sampling_does():
    gates = [diagate.solve("toric:5", target="Z[0]", width=1), diagate.canonical("toric:5", target="S[0]")]
    gates.insert(1, diagate.read_result(ROOT / "instances/circuits/toric-5-s-depth-2.json"))
    estimates, rates = [], []
    for gate in gates:
        estimator = Estimator(gate.code, gate.circuit, gate.circuit.cells(), gate.fault_distance.lower, 0.004, seed=0)
        estimator.take_shots(20_000)
        estimates.append(estimator.estimate.rate)
        rates.append(diagate.simulate(gate, p=0.004, decoder="cascade", shots=20_000, seed=0, idle=False).points[0])
    assert estimates == sorted(estimates) and rates[0].rate < rates[1].rate < rates[1].high < rates[2].low


def test_the_search_lowers_the_rate_and_proves_nothing(tmp_path):
    words = (
        "solve",
        "toric:4",
        "--target",
        "S[0]",
        "--depth",
        4,
        "--time-limit",
        12,
        "--minimize",
        "errors",
        "--p",
        0.003,
        "--workers",
        1,
    )
    result = run_json(*words, "-o", tmp_path / "s.json")
    assert (result["minimize"]["objective"], result["minimize"]["proved"]) == ("errors", False)
    assert diagate.check(tmp_path / "s.json") and "only ranks circuits" in str(diagate.read_result(tmp_path / "s.json"))
    options = {"p": 0.003, "decoder": "cascade", "shots": 20_000, "seed": 0, "idle": False}
    ours, plain = (
        diagate.simulate(one, **options).points[0]
        for one in (tmp_path / "s.json", diagate.canonical("toric:4", target="S[0]"))
    )
    assert ours.high < plain.low


def test_each_stage_of_a_clifford_is_steered_too(tmp_path):
    result = diagate.clifford("steane", target="H[0]", minimize="errors", workers=2)
    diagate.save(result, tmp_path / "h.json")
    assert diagate.check(tmp_path / "h.json") and result.minimize.value > 0 and not result.minimize.proved
    assert diagate.read_result(tmp_path / "h.json").minimize == result.minimize


def test_what_cannot_be_estimated_is_refused():
    with pytest.raises(DiagateError, match="only at level 2"):
        diagate.solve("hypercube:3", level=3, minimize="errors")
    assert "p goes with --minimize errors" in run("solve", "steane", "--p", 0.01, status=2).stderr
