"""Lower bounds. Each holds for any signs of the costs and of the constraints' entries."""
