"""Plain problem data in, CNF or a CP-SAT model out. Imports nothing from diagate, and is not public."""
