"""Local search that the fault distance steers. The faults that defeat one circuit say what to change for the next."""
