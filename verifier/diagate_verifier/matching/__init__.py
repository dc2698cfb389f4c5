"""The method ``matching``, for level 2, width 2 and depth one.

Up to Z gates, such a circuit is a symmetric matrix G mod 2, with S gates on the diagonal and a matching of CZs off it.
The *image* of a row x, which is an X-check or an X-logical, is the vector Gx.

Lemma. Some Z gates make the circuit logical just when the image of each check is orthogonal to every row. Up to Z
gates, its action is then the matrix of the overlaps of the logicals with the logicals' images.
Proof. The circuit takes X on x to X on x times Z on Gx, up to a phase. For a check that must be a stabiliser, and Z
gates can set the phases.

Suppose that the claim is false. A *counterexample* is then a circuit that shows so, with as few S and CZ gates as any
that does. Each step of a certificate states something that is true of every counterexample. The formula at the end has
a solution if there is one, so its refutation proves the claim.

Read goal.py, steps.py, narrowing.py, leaves.py, probes.py and formula.py for the argument. board.py is the bookkeeping.
domains.py, with sums.py and clusters.py, lists vectors.
"""
