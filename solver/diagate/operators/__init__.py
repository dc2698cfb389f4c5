"""Diagonal gates, circuits, Pauli and XP operators, and the gate notation."""
