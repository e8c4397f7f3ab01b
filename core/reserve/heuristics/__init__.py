"""Good plans, with no proof. Whatever they offer is checked against the model."""
