"""Solves one goal of a zoning problem, and proves it. `single` and `several` are the two routes.

| Role | Files |
| --- | --- |
| Bounds on all centres | `cardinality`, `centre_tree`, `shift_bound`, `multiplier_bisection` |
| Bounds on one centre | `knapsack`, `moats`, `patch` |
| Bounds on several | `lagrangian`, `candidate_lists`, `lbfgs` |
| Heuristics | `greedy`, `local_search`, `placement`, `diversification`, `moves` |
| What bounds cannot settle | `presolve`, `centre`, `diverse_centres`, `program` |
"""
