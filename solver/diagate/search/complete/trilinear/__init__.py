"""Level 3 at depth one, with cells of up to three qubits, through the gate's third derivative T.

T is a symmetric trilinear form mod 2. For a logical gate it depends only on the logical classes of its arguments, and
on the logicals it is the top level of the action. It is a sum over the cells, so if it is 1 on three classes, then for
any members of them some cell meets all three.
"""
