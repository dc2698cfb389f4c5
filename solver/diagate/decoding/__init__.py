"""Decoding by annealing, which both the simulation and the search for a low error rate use."""
