"""Synthetic surveys, on arrays."""
