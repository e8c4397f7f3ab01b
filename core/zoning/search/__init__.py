"""Solves one goal of a zoning problem, and proves it. `single` and `several` are the two routes.

Bounds come from `tree`, `knapsack`, `moats` and `lagrangian`; plans from `grow`, `exchange` and
`arrange`. What the bounds cannot settle goes to a solver as a small `program`.
"""
