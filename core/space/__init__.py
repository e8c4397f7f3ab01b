"""Cells, distances, shapes and connectivity."""
