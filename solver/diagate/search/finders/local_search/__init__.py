"""Past depth one, the search is local: the circuits with one action are a coset, and a light member is wanted.

These searches lower the degree, which is the most gates on one qubit. Colouring then puts the gates in layers.
"""
