"""What lets others confirm an answer: proof folders, formulas for outside solvers, and rechecking."""
