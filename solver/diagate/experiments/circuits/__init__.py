"""The noisy circuits of experiments, as text for stim and merlin."""
