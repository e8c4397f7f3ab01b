"""What every algorithm shares: the base class, a run, common parameters, and translation."""
