"""Brings any layer onto one grid."""
