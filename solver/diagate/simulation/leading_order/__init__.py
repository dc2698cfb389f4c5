"""The leading term of a logical error rate, from the lightest sets of faults. Nothing is sampled or fitted."""
