"""Writes and styles results, all of them or none."""
