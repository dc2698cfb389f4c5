"""Rounds in the forms in which people publish them. Stim judges the experiments, and finds no detector missing."""

import pytest
import stim

import diagate
from diagate import DiagateError
from noisy_states import agrees
from running import run, run_json

FOUR = diagate.Code(["XXXX", "ZZZZ"])
GATES = "CX 4 0 4 1 4 2 4 3\nCX 0 5 1 5 2 5 3 5\n"
PLAIN = f"RX 4\nR 5\n{GATES}MX 4\nM 5\nTICK\n"
FORMS = {
    "data among the ancillas": "RX 0\nR 3\nCX 0 1 0 2 0 7 0 9\nCX 1 3 2 3 7 3 9 3\nMX 0\nM 3",
    "no resets": f"H 4\n{GATES}H 4\nM 4 5",
    "no resets, in the X basis": f"{GATES}MX 4\nM 5",
    "resets at the end": f"{GATES}MRX 4\nMR 5",
    "a reset by feedback": f"H 4\n{GATES}H 4\nM 4 5\nCX rec[-2] 4 rec[-1] 5",
    "a Bell pair": "RX 4\nR 5\nCX 4 5\nCX 0 4 2 5\nCX 1 4 3 5\nCX 4 0 5 2\nCX 4 1 5 3\nCX 4 5\nMX 4\nM 5",
    "a cat state": "RX 4\nR 5 6 7\nCX 4 6 4 7 6 7\nCX 4 0 4 1 6 2 6 3\nCX 0 5 1 5 2 5 3 5\nMX 4 6\nM 5 7",
    "its own noise": PLAIN.replace("MX", "DEPOLARIZE1(0.1) 0\nMX(0.01)"),
    "a memory": f"R 0 1 2 3\n{PLAIN}REPEAT 5 {{\n{PLAIN}DETECTOR rec[-1] rec[-3]\n}}\nM 0 1 2 3",
    **{
        f"a flat memory of {count}": f"R 0 1 2 3\nH 0 1 2 3\nTICK\n{PLAIN * count}H 0 1 2 3\nM 0 1 2 3"
        for count in (1, 2, 4)
    },
    "every second time": "H 0 1 2 3\nR 4\nCX 0 4 1 4 2 4 3 4\nM 4",
    "OpenQASM 2": 'OPENQASM 2.0; include "qelib1.inc"; qreg d[4]; qreg a[2]; creg s[2]; reset a; h a[0]; cx a[0],d;'
    "cx d,a[1]; h a[0]; measure a -> s;",
    "OpenQASM 3": 'OPENQASM 3; include "stdgates.inc"; qubit[2] a; qubit[4] d; bit[2] s; reset a; h a; cx a[0],d;'
    "barrier; cz a[1],d; h a; s[0] = measure a[0]; s[1] = measure a[1];",
}


def experiment(code, text, tmp_path, target="CZ[0,1]", **options):
    (tmp_path / "round").write_text(text)
    return diagate.canonical(code, target=target).to_experiment(schedule=tmp_path / "round", **options)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rounds", [1, 3])
def test_each_form_gives_a_sound_and_whole_experiment(form, rounds, tmp_path):
    noisy = experiment(FOUR, FORMS[form], tmp_path, rounds=rounds, p=0.01)
    assert noisy.detector_error_model().num_observables == 4
    clean = noisy.without_noise()
    assert not clean.compile_detector_sampler().sample(16, append_observables=True).any()
    # The noiseless first round has a placeholder for a flag.
    assert (form == "a cat state") == len(
        (stim.Circuit(f"R {' '.join(map(str, range(4, clean.num_qubits - 2)))}") + clean).missing_detectors(
            unknown_input=True
        )
    )


@pytest.mark.parametrize("form", ["data among the ancillas", "its own noise", "a memory", "a flat memory of 4"])
def test_forms_of_one_round_give_one_experiment(form, tmp_path):
    assert experiment(FOUR, FORMS[form], tmp_path) == experiment(FOUR, PLAIN, tmp_path)


def test_with_no_resets_a_wrong_outcome_shows_two_rounds_apart(tmp_path):
    model = experiment(
        FOUR, FORMS["no resets"], tmp_path, rounds=4, noise={"reset": 0}, idle=True
    ).detector_error_model()
    assert "D0 D4\n" in str(model.flattened())


@pytest.mark.parametrize("rounds", [1, 2, 5])
@pytest.mark.parametrize("basis", "xz")
def test_stims_own_memories_are_taken_as_they_are(rounds, basis):
    made = stim.Circuit.generated(f"surface_code:rotated_memory_{basis}", distance=3, rounds=rounds)
    for given in made, made.flattened():
        found = diagate.circuit_distance("rotated-surface:3", schedule=given, workers=1)
        assert found.lower == 3 and "the code's qubits are taken to be" in found.warnings[-1]


def test_the_data_qubits_can_be_named(tmp_path):
    code = diagate.Code(["XXII", "IIXX", "ZZZZ"])
    (tmp_path / "round.stim").write_text("RX 0 1\nR 2\nCX 0 5 1 6 0 7 1 8\nCX 5 2 6 2 7 2 8 2\nMX 0 1\nM 2")
    diagate.save(code, tmp_path / "code.json")
    words = "distance", "code.json", "--schedule", "round.stim", "--data-qubits"
    assert run_json(*words, "5,7,6,8", cwd=tmp_path)["circuit_distance"]["exact"]
    for given, cause in ("5-8", "which is no stabiliser"), ("5,6", "names 2 qubits"), ("0,6,7,8", "resets the data"):
        assert cause in run(*words, given, status=2, cwd=tmp_path).stderr


def test_a_round_for_one_block_runs_on_each(tmp_path):
    for form in "a Bell pair", "a cat state", "a flat memory of 2":
        one = experiment(FOUR, FORMS[form], tmp_path, idle=True)
        two = experiment(diagate.stack(FOUR, FOUR), FORMS[form], tmp_path, idle=True)
        assert two.detector_error_model().num_errors == 2 * one.detector_error_model().num_errors


def test_an_ancilla_that_is_reset_last_does_not_wait_through_the_gate():
    gate, schedule = diagate.canonical(FOUR, target="S[0]"), stim.Circuit(FORMS["resets at the end"])
    layers = [step for step in str(gate.to_experiment(schedule=schedule)).split("TICK") if "\nR 5\n" in step]
    assert len(layers) == 1 and "\nRX 4\n" in layers[0] and "\nM" not in layers[0].rpartition("SHIFT_COORDS")[2]


CUBE = diagate.logical_gates("hypercube:3", target="CCZ[0,1,2]")


def cube_round(opening, closing, z_gate="CX {} {}"):
    x_gates = "CX " + " ".join(f"8 {qubit}" for qubit in range(8))
    z_gates = [z_gate.format(qubit, 9 + index) for index, check in enumerate(CUBE.code.z_checks) for qubit in check]
    return stim.Circuit("\n".join([opening, "TICK", x_gates, *z_gates, "TICK", closing]))


@pytest.mark.parametrize(
    ("ours", "plain"),
    [
        (
            cube_round("R 8 9 10 11 12\nH 8", "H 8\nM 8 9 10 11 12"),
            cube_round("RX 8\nR 9 10 11 12\nI 8", "I 8\nMX 8\nM 9 10 11 12"),
        ),
        (
            cube_round("H 8 9 10 11 12", "H 8 9 10 11 12\nM 8 9 10 11 12", "CZ {} {}"),
            cube_round("I 8 9 10 11 12", "I 8 9 10 11 12\nMX 8 9 10 11 12", "CZ {} {}"),
        ),
    ],
)
def test_hadamards_on_ancillas_run_at_level_3(ours, plain):
    first, second = (
        diagate.simulate(CUBE, p=0.002, rounds=1, schedule=one, shots=3000).points for one in (ours, plain)
    )
    for point, other in zip(first, second):
        mean = (point.acceptance + other.acceptance) / 2
        assert agrees(point.kept, point.shots, mean) and 0.1 < mean < 0.9


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"R 0 1 2 3\n{PLAIN}", r"it resets the data: qubit\(s\) 0 1 2 3"),
        ("H 0", "it measures nothing"),
        (f"REPEAT 2 {{\n{PLAIN}", "never closed"),
        ("REPEAT 1000000000 {\nI 0\n}\nM 4", "over 1,000,000 operations"),
        (PLAIN.replace("R 5\n", "R 5\nTICK[next round]\n"), "while a qubit is still in use"),
        (FORMS["OpenQASM 2"].replace("h a[0];", "t a[0];"), "only Clifford gates"),
        ('{"status": "impossible"}', 'it has no "round"'),
    ],
)
def test_a_refusal_names_its_cause(text, cause, tmp_path):
    with pytest.raises(DiagateError, match=cause):
        experiment(FOUR, text, tmp_path)
