"""The inputs and results of zoning."""
