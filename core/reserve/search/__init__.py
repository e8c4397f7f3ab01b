"""The search for the best plan and its proof, which draws on `plans`, `cuts` and `prices`."""
