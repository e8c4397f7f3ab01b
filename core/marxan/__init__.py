"""Marxan's files, in and out."""
