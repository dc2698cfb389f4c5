"""Memories, noise models, seeds, and sampling on a cluster and by the number of faults."""

import json

import pytest
import sinter
import stim

import diagate
from diagate import DiagateError
from diagate.results.rates import Point
from diagate.simulation import samplers
from diagate.simulation.decoders.registry import Decoder
from diagate.simulation.fault_counts import faults_are_rare
from likelihood import joint_distribution, least_rate
from noisy_states import agrees
from running import run, run_json


def exported(*words, **options):
    return stim.Circuit(run("export", *words, "--experiment", **options).stdout)


def test_a_code_alone_is_a_memory_with_a_rate_for_each_round(tmp_path):
    rates = run_json(
        "simulate", "five-qubit", "--rounds", 3, "--p", 0.002, "--shots", 20_000, "--plot", tmp_path / "a.svg"
    )
    (point,) = rates["points"]
    assert (point["experiment"], rates["rounds"], rates["steps"], rates["circuit_distance"]["lower"]) == (
        "memory",
        3,
        6,
        2,
    )
    assert 1 - (1 - point["rate_per_round"]) ** 3 == pytest.approx(point["rate"])
    assert point["low_per_round"] < point["rate_per_round"] < point["high_per_round"]
    model = exported("five-qubit", "--rounds", 3, "--p", 0.002).detector_error_model()
    assert agrees(point["errors"], point["shots"], least_rate(joint_distribution(model)))
    assert "3 round(s) in all" in (tmp_path / "a.svg").read_text()
    assert Point("gate", 0.1, 10, 0, 1).rate_per_round is None and Point("memory", 0.1, 1, 0, 1, 5).rate_per_round == 1


def test_a_memory_has_as_many_rounds_as_the_distance_and_may_come_from_a_pipe():
    assert run_json("distance", "-", input="XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n")["rounds"] == 3


@pytest.mark.parametrize("basis", "xz")
@pytest.mark.parametrize("schedule", ["auto", "colouring"])
def test_a_memory_in_the_usual_form(basis, schedule):
    circuit = exported("rotated-surface:3", "--memory-basis", basis, "--schedule", schedule)
    names = {instruction.name for instruction in circuit.flattened()}
    assert "MPP" not in names and (circuit.num_qubits, circuit.num_observables, circuit.num_detectors) == (17, 1, 24)
    assert len({tuple(place) for place in circuit.get_detector_coordinates().values()}) == 24
    assert not circuit.without_noise().missing_detectors()
    assert len(circuit.shortest_graphlike_error()) == (
        3 if schedule == "auto" else diagate.circuit_distance(circuit).lower
    )


def chances_in(circuit):
    noisy = (one for one in circuit.flattened() if stim.gate_data(one.name).is_noisy_gate and one.gate_args_copy())
    return {(one.name, round(one.gate_args_copy()[0], 9)) for one in noisy}


def test_noise_models_give_each_place_its_multiple(tmp_path):
    gate, schedule = diagate.solve("steane", target="S[0]"), "colouring"
    assert chances_in(gate.to_experiment(p=0.001, noise="si1000", schedule=schedule)) == {
        *[("DEPOLARIZE1", 0.0001), ("DEPOLARIZE1", 0.002), ("DEPOLARIZE2", 0.001), ("Z_ERROR", 0.002), ("MX", 0.005)]
    }
    (tmp_path / "noise.json").write_text('{"idle": 0.1}')
    quiet = gate.to_experiment(p=0.001, noise=tmp_path / "noise.json", schedule=schedule)
    assert quiet == gate.to_experiment(p=0.001, noise={"idle": 0.1}, schedule=schedule)
    assert chances_in(quiet) - chances_in(gate.to_experiment(p=0.001, schedule=schedule)) == {("DEPOLARIZE1", 0.0001)}
    assert "DEPOLARIZE1(0.001) 0 1 2 3 4 5 6" in str(quiet)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"noise": "si100"}, "Did you mean si1000"),
        ({"noise": {"idel": 1}}, "Did you mean idle"),
        ({"noise": {"idle": -1}}, "idle must be a multiple of p"),
        ({"noise": {"idle": "0.1"}}, "idle must be a multiple of p"),
        ({"noise": "si1000", "p": 0.2}, "each measurement fails with a chance of 1"),
        ({"rounds": 0}, "a memory needs 1 round"),
        ({"basis": "x"}, "a code alone is a memory"),
        ({"data_qubits": [0]}, "for a --schedule of your own"),
        ({"leading_order": True, "shots": 5}, "shots is for sampling"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(DiagateError, match=cause):
        diagate.simulate("steane", **options)


@pytest.mark.parametrize(
    ("subject", "options"),
    [
        (["rotated-surface:3"], {"p": [1e-4, 0.01], "shots": 30_001}),
        (["bicycle:72", "I"], {"p": 0.008, "shots": 900, "idle": False}),
        (["reed-muller:4", "T[all]"], {"p": 0.15, "shots": 80_000}),
        (["hypercube:3", "T[all] Sdg[1] Sdg[2] Sdg[4] Sdg[7]"], {"p": 0.004, "shots": 2500, "rounds": 1}),
    ],
)
def test_a_seed_gives_the_same_counts_on_any_number_of_workers(subject, options):
    one, three, other = (diagate.simulate(*subject, seed=s, workers=w, **options) for s, w in [(1, 1), (1, 3), (2, 2)])
    assert one.points == three.points != other.points and one.seed == 1
    assert {point.shots for point in one.points} == {options["shots"]}


def test_a_run_that_resumes_with_its_seed_takes_new_shots(tmp_path):
    options = {"p": 0.02, "seed": 3, "postselect": True, "rounds": 1, "csv": tmp_path / "counts.csv", "workers": 1}
    first, both = (diagate.simulate("steane", shots=shots, **options).points[0] for shots in (50_000, 100_000))
    assert (both.errors, both.discards) != (2 * first.errors, 2 * first.discards)


def test_a_cluster_gives_the_counts_of_this_machine_and_resumes(tmp_path):
    from distributed import LocalCluster

    options = {"p": [0.002, 0.01], "seed": 5, "shots": 20_000}
    with LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", dashboard_address=None
    ) as own:
        there = diagate.simulate("steane", scheduler=own.scheduler_address, csv=tmp_path / "a.csv", **options)
    assert there.points == diagate.simulate("steane", **options).points
    assert there.points == diagate.simulate("steane", csv=tmp_path / "a.csv", p=options["p"], shots=1).points


@pytest.mark.parametrize("postselect", [False, True])
def test_sampling_by_the_number_of_faults_agrees_with_plain_sampling(postselect, tmp_path, monkeypatch):
    text = str(diagate.solve("steane", target="S[0]").to_experiment(p=0.01, rounds=0))
    assert faults_are_rare(stim.Circuit(text))

    def counts(shots):
        sample = (
            samplers.undecoded_sampler(text)
            if postselect
            else samplers.sinter_sampler(text, Decoder("lookup-table"), tmp_path)
        )
        return sample(shots, 1)

    many = counts(10**9)
    monkeypatch.setattr(samplers, "faults_are_rare", lambda _: False)
    plain = counts(2 * 10**7 if postselect else 10**6)
    assert plain.errors > 10 and agrees(plain.errors, plain.shots, many.errors / many.shots)
    assert agrees(plain.discards, plain.shots, many.discards / many.shots)


def test_a_rate_of_one_in_ten_billion_is_within_reach():
    rates = diagate.simulate("five-qubit", "I", rounds=0, p=3e-6, shots=1e13, seed=0, idle=False, workers=1)
    (point,) = rates.points
    assert point.shots == 10**13 and agrees(point.errors, point.shots, 10 * 3e-6**2)


def test_users_can_take_the_decoders_away_to_sinter(tmp_path):
    circuit = exported("bicycle:72", "--rounds", 2, "--p", 0.005)
    names = ["cascade", "cascade-apart", "vacuous"]
    tasks = [sinter.Task(circuit=circuit)]
    stats = sinter.collect(
        num_workers=1, tasks=tasks, decoders=names, custom_decoders=diagate.sinter_decoders(), max_shots=1500
    )
    errors = {one.decoder: one.errors for one in stats}
    assert errors["cascade"] < errors["cascade-apart"] < 0.2 * errors["vacuous"], json.dumps(errors)
