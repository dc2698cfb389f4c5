"""Decoders against a maximum-likelihood decoder of the tests' own, and against every single fault."""

import os
from collections import defaultdict

import pytest
import sinter
import stim

import diagate
from diagate import DiagateError
from diagate.evidence.gadgets import checked_gadget
from diagate.experiments.choice import setup_of
from diagate.experiments.circuits.clifford import CliffordExperiment
from diagate.options.records import Simulating
from diagate.simulation.decoders import search
from diagate.simulation.decoders.choice import default_decoder, model_for
from diagate.simulation.decoders.matching import CorrelatedMatching
from diagate.simulation.decoders.registry import Decoder, decoder_of
from likelihood import decoded, errors_of, exact_rate, joint_distribution, least_rate
from noisy_states import agrees
from oracle import shuffled
from running import ROOT, run, run_json

CNOT = "CX " + " ".join(f"{qubit} {qubit + 9}" for qubit in range(9))


def experiment(code, circuit, p, **options):
    """The circuit, and the default decoder for it."""
    given = Simulating(schedule="colouring", **options)
    code = diagate.load(code) if isinstance(code, str) else code
    setup = setup_of(checked_gadget(code, circuit, given), given)
    return stim.Circuit(CliffordExperiment(setup).text(p)), default_decoder([setup, setup.idling()]).decoder


def compiled(decoder, circuit):
    return decoder.load().compile_decoder_for_dem(dem=model_for(circuit, decoder))


SMALL = [
    ("five-qubit", "I", 1, 0.001),
    ("five-qubit", "I", 0, 0.2),
    ("steane", "S[all]", 0, 0.01),
    ("steane", "S[0] S[1] S[2] CZ[0,1]; CZ[0,2]; CZ[1,2]", 0, 0.003),
    ("hypercube:2", "Sdg[0] S[1] S[2] Sdg[3]", 2, 0.002),
    ("repetition:3", "I", 2, 0.5),
    ("reed-muller:4", "S[all]", 0, 1e-4),
    ("toric:2", "I", 0, 0.05),
]


@pytest.mark.parametrize(("code", "gate", "rounds", "p"), SMALL)
def test_the_default_is_at_the_optimum_on_small_experiments(code, gate, rounds, p):
    circuit, decoder = experiment(code, gate, p, rounds=rounds)
    model = circuit.detector_error_model()
    joint = joint_distribution(model)
    assert decoder.name == "lookup-table"
    assert exact_rate(compiled(decoder, circuit), model, joint, 0) == pytest.approx(least_rate(joint), rel=1e-6)


@pytest.mark.parametrize(("code", "gate", "rounds", "p"), [case for case in SMALL if case[-1] < 0.1])
def test_the_search_is_within_a_hundredth_of_the_optimum(code, gate, rounds, p):
    circuit, _ = experiment(code, gate, p, rounds=rounds)
    model = circuit.detector_error_model()
    joint = joint_distribution(model)
    rate = exact_rate(compiled(decoder_of("exact-search"), circuit), model, joint, 1e-12)
    assert rate == pytest.approx(least_rate(joint), rel=0.01)


def test_the_search_uses_both_words_of_a_syndrome():
    """The same errors, on detectors that lie on both sides of the 64th."""
    near = experiment("five-qubit", "I", 0.001, rounds=1)[0].detector_error_model().flattened()
    far = stim.DetectorErrorModel(f"shift_detectors 58\n{near}")
    syndromes = range(2**near.num_detectors)
    one, other = (decoder_of("exact-search").load().compile_decoder_for_dem(dem=model) for model in (near, far))
    assert decoded(one, near, syndromes) == decoded(other, far, [syndrome << 58 for syndrome in syndromes])


@pytest.mark.parametrize("fallback", ["relay-bp", "bposd-minsum"])
def test_shots_on_which_the_search_gives_up_go_to_the_other_decoder(fallback, monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", 1)
    circuit, _ = experiment("toric:3", "I", 0.01, rounds=0)
    model = circuit.detector_error_model()
    errors = [detectors for _, detectors, _ in errors_of(model)]
    syndromes = [a ^ b for a, b in zip(errors, errors[7:])]
    ours, theirs = (compiled(Decoder(name), circuit) for name in (f"exact-search+{fallback}", fallback))
    assert decoded(ours, model, syndromes) == decoded(theirs, model, syndromes) != [0] * len(syndromes)


@pytest.mark.parametrize(
    ("code", "gate", "options", "name"),
    [
        ("five-qubit", "I", {"rounds": 0}, "lookup-table"),
        ("reed-muller:4", "S[all]", {"rounds": 0}, "lookup-table"),
        ("toric:3", "I", {"rounds": 1}, "exact-search+relay-bp"),
        ("rotated-surface:3", CNOT, {"rounds": 0, "copies": 2}, "lookup-table"),
        ("steane", "S[all]", {"rounds": 0, "copies": 9}, "exact-search+relay-bp"),
        ("rotated-surface:5", "I", {"rounds": 1}, "pymatching"),
        # These are too large for the search. Matching takes a Y on the first for an X and a Z elsewhere.
        ("five-qubit", "I", {"rounds": 0, "copies": 40}, "cascade+relay-bp"),
        ("reed-muller:4", "S[all]", {"rounds": 0, "copies": 10}, "cascade+relay-bp"),
        ("bicycle:72", "I", {"rounds": 1}, "cascade+relay-bp"),
    ],
)
def test_at_distance_3_every_single_fault_is_corrected(code, gate, options, name):
    is_shuffled = gate != CNOT and code != "five-qubit"
    circuit, decoder = experiment(shuffled(diagate.load(code), 1) if is_shuffled else code, gate, 1e-4, **options)
    model = circuit.detector_error_model()
    _, syndromes, flips = zip(*errors_of(model))
    assert all(syndromes) and len(set(zip(syndromes, flips))) == len(set(syndromes)), "the distance is below 3"
    assert decoder.name == name
    assert decoded(compiled(decoder, circuit), model, syndromes) == list(flips)


@pytest.mark.parametrize("name", ["relay-bp", "bposd", "bplsd", "tesseract"])
def test_no_decoder_takes_the_unlikely_observables_of_a_syndrome(name):
    """Hook errors give this round a distance of 2. With the last error's observables, the rate is five times higher."""
    circuit, _ = experiment("five-qubit", "I", 0.001, rounds=1)
    model = circuit.detector_error_model()
    joint = joint_distribution(model)
    assert exact_rate(compiled(Decoder(name), circuit), model, joint, 1e-6) < 1.3 * least_rate(joint)


@pytest.mark.parametrize("name", ["pymatching", "pymatching-correlated", "tesseract", "sinter_decoders:one"])
def test_the_model_that_is_handed_over_has_only_the_likeliest_observables(name):
    circuit, _ = experiment("rotated-surface:3", "I", 0.001, rounds=1)
    chances = defaultdict(lambda: defaultdict(float))
    for chance, detectors, observables in errors_of(circuit.detector_error_model()):
        chances[detectors][observables] += chance
    assert any(len(own) > 1 for own in chances.values())
    handed, fired = model_for(circuit, Decoder(name)), defaultdict(float)
    for chance, detectors, observables in errors_of(handed):
        fired[detectors] += chance
        if detectors.bit_count() <= 2 or not name.startswith("pymatching"):
            assert chances[detectors][observables] == pytest.approx(max(chances[detectors].values()), rel=0.01)
    assert fired == pytest.approx({key: sum(own.values()) for key, own in chances.items()}, rel=0.01)
    assert (handed.num_detectors, handed.num_observables) == (circuit.num_detectors, 2)
    assert handed.get_detector_coordinates() == circuit.get_detector_coordinates()


def test_our_correlated_matching_is_sinters():
    circuit, _ = experiment("rotated-surface:5", "I", 0.004, rounds=1)
    model = circuit.detector_error_model(decompose_errors=True)
    shots = circuit.compile_detector_sampler(seed=1).sample(500, bit_packed=True)
    known = sinter.BUILT_IN_DECODERS
    ours, theirs, plain = (
        decoder.compile_decoder_for_dem(dem=model).decode_shots_bit_packed(bit_packed_detection_event_data=shots)
        for decoder in (CorrelatedMatching(), known["pymatching-correlated"], known["pymatching"])
    )
    assert ours.tolist() == theirs.tolist() != plain.tolist()


@pytest.mark.parametrize(
    ("code", "gate", "options", "rate"),
    [
        ("five-qubit", "I", {"rounds": 2}, 0.02875),
        ("rotated-surface:3", CNOT, {"copies": 2, "p": 1e-4}, 2.4e-4),
        ("five-qubit", "I", {"rounds": 0, "p": 0.01}, 9.8e-4),
    ],
)
def test_sampled_rates_are_those_of_the_best_decoder(code, gate, options, rate):
    point = diagate.simulate(code, gate, max_errors=200, schedule="colouring", **options).points[0]
    assert point.errors >= 200 and agrees(point.errors, point.shots, rate)


@pytest.mark.parametrize("name", ["lookup-table", "exact-search"])
def test_an_exact_decoder_refuses_a_large_experiment(name):
    with pytest.raises(DiagateError, match="takes at most"):
        diagate.simulate("toric:5", "I", decoder=name, shots=1)


def test_without_relay_bp_the_default_falls_back_with_a_note(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules.update(relay_bp=None, tesseract_decoder=None)")
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    rates = run_json("simulate", "bicycle:72", "I", "--p", 1e-4, "--shots", 5, "--workers", 1, **options)
    assert (rates["status"], rates["decoder"]) == ("done", "cascade+bposd-minsum")
    assert "relay-bp is not installed" in rates["warnings"][0]
    for name in "relay-bp", "tesseract":
        assert "has a wheel" in run("simulate", "steane", "I", "--decoder", name, status=2, **options).stderr


def test_an_edited_decoder_starts_a_new_curve(tmp_path):
    """The edit is in a module that the decoder's own imports, and it changes nothing that a pickle would hold."""
    (tmp_path / "mine.py").write_text("from helper import Lazy\ndef make():\n    return Lazy()")
    helper = "import sinter\nclass Lazy(type(sinter.BUILT_IN_DECODERS['vacuous'])):\n    version = {}"
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}

    def shots_after(version, shots):
        (tmp_path / "helper.py").write_text(helper.format(version))
        words = "--decoder", "mine:make", "--csv", "a.csv", "--shots", shots, "--workers", 1
        return run_json("simulate", "steane", "I", *words, **options)["points"][0]["shots"]

    assert [shots_after(1, 50), shots_after(1, 10), shots_after(22, 10)] == [50, 50, 10]


@pytest.mark.parametrize(
    ("code", "options", "shots"),
    [
        ("five-qubit", {}, 10),
        ("five-qubit", {"decoder": "relay-bp"}, 10),
        ("rotated-surface:3", {"decoder": "pymatching"}, 10),
        ("rotated-surface:5", {}, 100),
    ],
)
def test_counts_of_0_3_0_resume_unless_their_decoder_was_wrong(code, options, shots, tmp_path):
    before = (ROOT / "tests/released/release-0.3.0/decoded.csv").read_text()
    (csv := tmp_path / "counts.csv").write_text(before)
    rates = diagate.simulate(code, "I", shots=10, schedule="colouring", csv=csv, plot=tmp_path / "all.svg", **options)
    assert [point.shots for point in rates.points] == [shots, shots]
    assert csv.read_text().startswith(before)
    assert len(sinter.read_stats_from_csv_files(csv)) == 8 + 2 * (shots == 10)
