"""How many faults a code, or a circuit on it, can take."""
