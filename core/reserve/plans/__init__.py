"""Good plans, without a solver and without a proof."""
