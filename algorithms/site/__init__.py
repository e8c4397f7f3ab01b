"""The inputs and results of sites."""
