"""What the local search' steps cost. Work is counted, never timed, so that a run can be repeated.

A unit is about a second. Each figure is a rough fit to timings, and decides only how the methods share the work.
"""

# A move of annealing, at level 2 with no group or connectivity, and otherwise.
PLAIN_MOVE, OTHER_MOVE = 1.3e-7, 5e-7
# Handling one term of a circuit in Python.
TERM = 2e-5
# Choosing a walk's columns, and looking at one column in vain.
SAMPLING, USELESS_COLUMN = 0.02, 2e-4
# For each column: building it, for each row and element of the group; eliminating it, for each pair of rows.
BUILDING, ELIMINATING = 3e-10, 1.5e-11
WALK_STEP = 1.6e-9
# Counting the disjoint gates of one solution, and screening one for exposed qubits.
COUNTING, SCREENING = 0.004, 4e-4
