"""NumPy and SciPy in, plain results out. Never imports QGIS or Qt.

`core` exports nothing: its modules are internal and may change. Scripts call the Processing
algorithms, whose names are fixed.
"""

__all__: list[str] = []
