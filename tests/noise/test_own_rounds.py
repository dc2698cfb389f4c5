"""Rounds that do more than measure, and rounds with tags."""

import resource

import pytest
import stim

import diagate
from diagate import DiagateError
from diagate.operators.pauli import NO_PAULI
from noisy_states import agrees
from running import run, run_json


def plain_round(code):
    lines, ancilla = [], code.n
    for letter, checks in ("X", code.x_checks), ("Z", code.z_checks):
        for check in checks:
            gates = " ".join(f"{ancilla} {qubit}" for qubit in check)
            lines += [f"RX {ancilla}", f"C{letter} {gates}", f"MX {ancilla}"]
            ancilla += 1
    return "\n".join(lines)


CUBE = diagate.logical_gates("hypercube:3", target="CCZ[0,1,2]")
ROUND = plain_round(CUBE.code)
# A logical operator, one that flips checks, both at once, and pulses that come first.
ECHOES = [f"{ROUND}\nX 0 1 2 3", f"{ROUND}\nX 5", f"{ROUND}\nY 0 1 2\nZ 7", f"X 1 6\n{ROUND}"]


@pytest.mark.parametrize("text", ECHOES)
@pytest.mark.parametrize("rounds", [1, 2])
def test_an_echo_pulse_is_tracked(text, rounds):
    rates = diagate.simulate(CUBE, p=0, rounds=rounds, schedule=stim.Circuit(text), shots=100, workers=1)
    assert [(point.shots, point.discards, point.errors) for point in rates.points] == [(100, 0, 0)] * 2
    assert "Pauli frame" in rates.warnings[0]


def test_an_echo_pulse_costs_only_its_noise():
    """An I gate in its place has the same noise."""
    echoed, plain = (
        diagate.simulate(CUBE, p=0.005, rounds=1, schedule=stim.Circuit(f"{ROUND}\nTICK\n{name} 0 1 2 3"), shots=6000)
        for name in "XI"
    )
    assert plain.warnings == ()
    for ours, theirs in zip(echoed.points, plain.points):
        mean = (ours.acceptance + theirs.acceptance) / 2
        assert agrees(ours.kept, ours.shots, mean) and 0.05 < mean < 0.95
        assert agrees(ours.errors, ours.kept, (ours.rate + theirs.rate) / 2)


@pytest.mark.parametrize("pulse", ["X 0 1 2 3 4 5 6", "Y 3"])
def test_an_echo_pulse_is_no_error_beside_a_clifford(pulse):
    schedule = stim.Circuit(f"{plain_round(diagate.load('steane'))}\n{pulse}")
    rates = diagate.simulate("steane", "S[all]", p=0, schedule=schedule, postselect=True, shots=100)
    assert [(point.discards, point.errors) for point in rates.points] == [(0, 0)] * 2


def test_an_experiment_that_fails_with_no_noise_is_not_sampled(monkeypatch):
    """Each is broken on purpose: the frame is left on, and a round that applies a logical gate is let through."""
    monkeypatch.setattr("diagate.simulation.plan.pauli_applied", lambda *_: NO_PAULI)
    with pytest.raises(DiagateError, match="with no noise at all, the gate experiment"):
        diagate.simulate(CUBE, rounds=1, schedule=stim.Circuit(ECHOES[0]), shots=1)
    monkeypatch.setattr("diagate.experiments.rounds.flows._Flows.frame", lambda _: ())
    turning = stim.Circuit(f"{plain_round(diagate.load('steane'))}\nCX 0 2 1 2\nSQRT_Z 2\nCX 1 2 0 2")
    with pytest.raises(DiagateError, match="with no noise at all, the gate experiment"):
        diagate.simulate("steane", "SQRT_X[all]", schedule=turning, shots=1)


def little_memory():
    resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))


@pytest.mark.parametrize("tag", ["[layer #1]", "[#]", "[a] # a [ in a comment\nI"])
def test_a_tag_changes_nothing(tag, tmp_path):
    text = plain_round(diagate.load("steane"))
    first, rest = text.split(" ", 1)
    (tmp_path / "plain.stim").write_text(text)
    (tmp_path / "tagged.stim").write_text(f"{first}{tag} {rest}" if "\n" not in tag else f"I{tag}\n{text}")
    plain, tagged = (
        run("export", "steane", "I", "--experiment", "--schedule", tmp_path / name, preexec_fn=little_memory).stdout
        for name in ("plain.stim", "tagged.stim")
    )
    assert plain == tagged


@pytest.mark.parametrize("text", ["R 7\nCX[layer 7 0", "R 7\nCX[layer #1 7 0\n", "R 7\nM[a\\", "R 7\nH 0 H[x"])
def test_an_open_tag_is_an_error_with_its_line(text, tmp_path):
    (tmp_path / "round.stim").write_text(text)
    words = "simulate", "steane", "I", "--schedule", tmp_path / "round.stim"
    assert "round.stim: line 2: " in run_json(*words, status=2, preexec_fn=little_memory)["reason"]
