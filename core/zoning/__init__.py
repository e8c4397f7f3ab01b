"""Zoning a new activity, after Basirati et al. (2021). Start with `problem` and `solve`."""
