"""Conservation features from layers of any kind, on cells or on polygon units."""
