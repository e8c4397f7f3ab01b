"""The kinds of planning unit: cells, polygons, and those of a Marxan project."""
