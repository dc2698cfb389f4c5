"""Rates, decoders, the CSV and the command. Sampling has no seed, so each margin is many standard deviations."""

import json
import os
import signal

import pytest
import sinter
from scipy.stats import binomtest

import diagate
from diagate import DiagateError
from diagate.results.rates import Point
from noisy_states import agrees
from running import ROOT, eventually, run, run_json, start

CANONICAL_S = "S[0] S[1] S[2] CZ[0,1]; CZ[0,2]; CZ[1,2]"


def test_idling_on_surface_codes_gets_better_with_distance():
    options = {"p": 0.002, "rounds": 2, "idle": False, "max_errors": 150, "decoder": "pymatching"}
    runs = [diagate.simulate(f"rotated-surface:{d}", "I", **options) for d in (3, 5, 7)]
    small, middle, large = (one.points[0].rate for one in runs)
    assert small > 2 * middle > 4 * large


def gain_over_a_factor_of_four(code, circuit, p, **options):
    rates = diagate.simulate(code, circuit, p=[p, 4 * p], rounds=0, max_errors=700, shots=5_000_000, **options)
    low, high = (point.rate for point in rates.points if point.experiment == "gate")
    return rates.fault_distance.upper, high / low


def test_a_weakness_to_one_fault_shows_as_a_rate_linear_in_p():
    """Postselection stops any one fault on a code of distance 2, unless a cell holds a whole logical."""
    a, b = diagate.load("hypercube:3").z_logicals[0]
    planted = f"CZ[{a},{b}]; CZ[{a},{b}]"
    assert gain_over_a_factor_of_four("hypercube:3", planted, 0.0005, postselect=True) == (1, pytest.approx(4, rel=0.4))
    assert gain_over_a_factor_of_four("hypercube:3", "I", 0.005, postselect=True) == (2, pytest.approx(16, rel=0.4))


def test_with_a_decoder_the_rate_is_linear_below_a_fault_distance_of_3():
    assert gain_over_a_factor_of_four("steane", CANONICAL_S, 0.0005) == (2, pytest.approx(4.5, rel=0.4))
    assert gain_over_a_factor_of_four("steane", "S[all]", 0.01) == (3, pytest.approx(14, rel=0.4))


def test_rates_are_those_that_sinter_collects():
    result = diagate.solve("toric:3", target="Z[0]", width=1)
    task = sinter.Task(circuit=result.to_experiment(p=0.004), decoder="pymatching")
    (theirs,) = sinter.collect(num_workers=1, tasks=[task], max_shots=200_000)
    ours = diagate.simulate(result, p=0.004, shots=10_000, decoder="pymatching").points[0]
    assert ours.shots == 10_000
    assert agrees(ours.errors, ours.shots, theirs.errors / theirs.shots)


@pytest.mark.parametrize(
    ("code", "options", "rounds", "is_graph"),
    [
        ("toric:5", {"target": "Z[0]", "width": 1}, 1, True),
        ("toric:6", {}, 0, True),
        ("toric:5", {}, 1, False),
        ("toric:4", {"copies": 2, "basis": "zx"}, 1, False),
        ("bicycle:144", {"target": "Z[0]", "width": 1}, 0, False),
    ],
)
def test_matching_is_chosen_only_for_a_graph(code, options, rounds, is_graph):
    rates = diagate.simulate(diagate.solve(code, **options), rounds=rounds, shots=10)
    assert rates.decoder == ("pymatching" if is_graph else "cascade+relay-bp")


@pytest.mark.parametrize(
    "decoder", ["relay-bp", "bposd", "tesseract", "sinter_decoders:one", "sinter_decoders:several:osd"]
)
def test_decoders_correct_what_no_decoder_does_not(decoder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"))
    options = {"p": 0.02, "rounds": 0, "shots": 2000, "workers": 1}
    decoded, raw = (diagate.simulate("toric:4", "I", decoder=name, **options) for name in (decoder, "vacuous"))
    assert decoded.points[0].rate < 0.06 < 0.15 < raw.points[0].rate


def test_matching_on_what_is_no_graph_has_a_warning():
    (warning,) = diagate.simulate("steane", "S[all]", rounds=0, shots=10, decoder="pymatching").warnings
    assert "not a graph" in warning


def test_a_decoder_may_be_an_object():
    rates = diagate.simulate("toric:3", "I", p=0.01, shots=100, decoder=sinter.BUILT_IN_DECODERS["pymatching"])
    assert (rates.decoder, rates.points[0].shots) == ("PyMatchingDecoder", 100)


def test_a_gate_that_lacks_its_paulis_needs_the_option():
    circuit = "T[all] Sdg[1] Sdg[2] Sdg[4] Sdg[7] Z[0]"
    with pytest.raises(DiagateError, match="--up-to-paulis"):
        diagate.simulate("hypercube:3", circuit)
    rates = diagate.simulate("hypercube:3", circuit, up_to_paulis=True, p=0, rounds=1, shots=20)
    assert (rates.points[0].discards, rates.points[0].errors) == (0, 0)


@pytest.mark.parametrize(("errors", "shots"), [(0, 50), (3, 1000), (7, 7)])
def test_bounds_are_exact_binomial_ones(errors, shots):
    point = Point("gate", 0.1, shots + 5, 5, errors)
    assert (point.low, point.high) == pytest.approx(binomtest(errors, shots).proportion_ci())


def test_no_errors_give_a_bound_and_no_shots_give_no_rate():
    assert str(Point("gate", 0.1, 1000)).startswith("below 3.7e-03")
    nothing = Point("gate", 0.1, 10, 10).to_dict()
    assert (nothing["rate"], nothing["low"], nothing["high"]) == (None, 0, 1)


def test_the_csv_resumes_only_the_same_experiment_and_sinter_reads_it(tmp_path):
    csv, options = tmp_path / "counts.csv", {"p": [0.01, 0.02], "rounds": 0, "postselect": True}
    first = diagate.simulate("steane", "S[all]", shots=500, csv=csv, **options)
    assert diagate.simulate("steane", "S[all]", shots=500, csv=csv, **options).points == first.points
    more = diagate.simulate("steane", "S[all]", shots=800, csv=csv, **options)
    other = diagate.simulate("steane", CANONICAL_S, shots=30, csv=csv, plot=tmp_path / "all.svg", **options)
    read = sinter.read_stats_from_csv_files(csv)
    expected = [(point.p, point.shots, point.discards, point.errors) for point in more.points + other.points]
    assert sorted((one.json_metadata["p"], one.shots, one.discards, one.errors) for one in read) == sorted(expected)
    assert {point.shots for point in more.points + other.points} == {800, 30}
    picture = (tmp_path / "all.svg").read_text()
    assert all(words in picture for words in ("depth 1, fault distance 3", "depth 3, fault distance 2", "idling for 3"))


def test_a_csv_that_sinter_has_combined_resumes(tmp_path):
    csv = tmp_path / "counts.csv"
    first = diagate.simulate("toric:3", "I", p=0.01, shots=300, csv=csv)
    csv.write_text(
        "\n".join([sinter.CSV_HEADER, *(one.to_csv_line() for one in sinter.read_stats_from_csv_files(csv))])
    )
    assert diagate.simulate("toric:3", "I", p=0.01, shots=300, csv=csv).points == first.points
    diagate.simulate("toric:3", "I", p=0.01, shots=400, csv=csv)
    assert [one.shots for one in sinter.read_stats_from_csv_files(csv)] == [400, 400]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("name,age\n", "line 1: this is not a CSV of sinter's"),
        (f"{sinter.CSV_HEADER}\n10,1,0,0.1,vacuous", "line 2: it has 5 cells"),
        (f"{sinter.CSV_HEADER}\n10,x,0,0.1,vacuous,a,null,", "line 2: errors is 'x'"),
        (f"{sinter.CSV_HEADER}\n10,9,9,0.1,vacuous,a,null,", "line 2: it has more errors and discards than shots"),
    ],
)
def test_a_file_that_is_no_such_csv_is_left_alone(rows, cause, tmp_path):
    (tmp_path / "other.csv").write_text(rows)
    with pytest.raises(DiagateError, match=cause):
        diagate.simulate("steane", "S[all]", csv=tmp_path / "other.csv")
    assert (tmp_path / "other.csv").read_text() == rows


def test_ctrl_c_keeps_the_counts(tmp_path):
    csv = tmp_path / "counts.csv"
    process = start("simulate", "toric:3", "I", "--p", "0.001,0.002", "--shots", 10**14, "--csv", csv, "--json")
    eventually(lambda: csv.exists() and csv.stat().st_size)
    process.send_signal(signal.SIGINT)
    printed, errors = process.communicate()
    assert (process.returncode, errors) == (130, "")
    saved = sum(one.shots for one in sinter.read_stats_from_csv_files(csv))
    assert 0 < saved == sum(point["shots"] for point in json.loads(printed)["points"])


def test_the_command_gives_points_a_picture_and_a_file(tmp_path):
    words = "--p", "0.003,0.001", "--shots", 200, "--plot", "rates.png", "-o", "rates.json"
    printed = run_json("simulate", ROOT / "instances/circuits/toric-5-s-depth-2.json", *words, cwd=tmp_path)
    assert printed == json.loads((tmp_path / "rates.json").read_text())
    assert (printed["depth"], printed["fault_distance"]["lower"]) == (2, 4)
    pairs = [(point["experiment"], point["p"]) for point in printed["points"]]
    assert pairs == [("gate", 0.001), ("idle", 0.001), ("gate", 0.003), ("idle", 0.003)]
    assert all(point["low"] <= point["rate"] < point["high"] for point in printed["points"])
    assert (tmp_path / "rates.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["steane", "S[all]", "--p", "0.1,x"], "p must be probabilities"),
        (["steane", "S[all]", "--p", "-0.1"], "p must be a probability"),
        (["steane", "S[all]", "--rounds", "-2"], "rounds must be"),
        (["steane", "S[all]", "--rounds", "999999"], "the most that fits"),
        (["steane", "S[all]", "--decoder", "pymatchin"], "Did you mean pymatching?"),
        (["steane", "S[all]", "--decoder", "nowhere:nothing"], "cannot be made"),
        (["bicycle:72", "I", "--decoder", "pymatching"], "not a graph"),
        (["steane", "S[0]"], "not a logical gate"),
        (["toric:60", "I"], "the most that fits is 5,000"),
    ],
)
def test_bad_requests_exit_with_2(words, cause):
    assert cause in run("simulate", *words, status=2).stderr


@pytest.mark.parametrize("missing", ["stim", "sinter", "merlin_sim"])
def test_without_the_extra_it_says_what_to_install(missing, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(f"import sys\nsys.modules['{missing}'] = None\n")
    done = run("simulate", "reed-muller:4", "T[all]", status=2, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert f"need {missing}" in done.stderr
    assert "'.[simulate]'" in done.stderr


@pytest.mark.parametrize("postselect", [False, True])
def test_sampling_does_not_rest_on_sinters_own_loop(postselect, tmp_path, monkeypatch):
    """That of sinter 1.15, the only version with a wheel, fails on every batch."""
    from diagate.simulation.decoders.registry import NO_DECODER, Decoder
    from diagate.simulation.samplers import sinter_sampler, undecoded_sampler

    monkeypatch.delattr("sinter._decoding._stim_then_decode_sampler._CompiledStimThenDecodeSampler.sample")
    monkeypatch.setattr("sinter.AnonTaskStats.__post_init__", None)
    text = "X_ERROR(1) 0\nX_ERROR(0.5) 1\nM 0 1\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]"
    sample = undecoded_sampler(text) if postselect else sinter_sampler(text, Decoder(NO_DECODER), tmp_path)
    counts = sample(1000, None)
    assert counts.errors == 1000 - counts.discards
    assert 400 < counts.discards < 600 if postselect else counts.discards == 0
