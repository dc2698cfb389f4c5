"""The order of a group of symplectic matrices."""
