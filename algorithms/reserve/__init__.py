"""The inputs and results of reserves, on cells, polygons or a Marxan project."""
