"""Questions that take several solves: fronts, alternatives, and why there is no plan."""
