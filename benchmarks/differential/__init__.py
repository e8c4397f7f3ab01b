"""Seeded tiny problems of every job, each solved and compared with a list of all its plans."""
