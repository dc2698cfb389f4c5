"""Restricted searches. They return a circuit or nothing, and cannot import the type that rules one out."""
