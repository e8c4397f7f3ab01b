"""Branch and cut, within a best-first search over components and centres."""
