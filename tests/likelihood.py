"""A maximum-likelihood decoder by plain convolution, which shares nothing with diagate's."""

import numpy as np


def errors_of(model):
    """Each as its chance, and the numbers whose bits are its detectors and its observables."""
    for error in model.flattened():
        if error.type == "error":
            detectors = observables = 0
            for target in error.targets_copy():
                if target.is_relative_detector_id():
                    detectors ^= 1 << target.val
                elif target.is_logical_observable_id():
                    observables ^= 1 << target.val
            yield error.args_copy()[0], detectors, observables


def joint_distribution(model):
    """The chance of each syndrome, in rows, with each value of the observables."""
    outcomes = np.arange(2 ** (model.num_detectors + model.num_observables))
    chances = (outcomes == 0).astype(float)
    for chance, detectors, observables in errors_of(model):
        chances = (1 - chance) * chances + chance * chances[
            outcomes ^ (detectors << model.num_observables | observables)
        ]
    return chances.reshape(2**model.num_detectors, -1)


def least_rate(joint):
    return 1 - joint.max(axis=1).sum()


def packed(numbers, bits):
    size = (bits + 7) // 8
    return np.array([list(int(number).to_bytes(size, "little")) for number in numbers], np.uint8)


def decoded(compiled, model, syndromes):
    rows = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed(syndromes, model.num_detectors))
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def exact_rate(compiled, model, joint, least_chance=1e-9):
    """The decoder's own, with no sampling. A syndrome that is rarer than ``least_chance`` counts as failed."""
    syndromes = np.flatnonzero(joint.sum(axis=1) > least_chance)
    return 1 - joint[syndromes, decoded(compiled, model, syndromes)].sum()
