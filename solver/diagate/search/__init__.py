"""The depth-one and depth-D search: Algorithm 6."""
