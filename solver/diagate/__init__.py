"""Diagonal logical gates of stabiliser codes. Only the names in ``__all__`` are public."""

__version__ = "0.1.0"
from diagate.codes.code import Code
