"""A logical gate between rounds of syndrome extraction, as a noisy circuit for stim or merlin."""
