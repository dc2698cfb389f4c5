"""Linear algebra over GF(2) and Z_{2^t}, dense and sparse."""
