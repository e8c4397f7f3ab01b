"""Small layers for tests, and a way to run the algorithms on them in real QGIS."""

from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array, osr
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

ROOT = Path(__file__).parents[1]

UTM = "EPSG:32631"
WEST, NORTH = 500_000, 5_000_000
KILOMETRES = (WEST, 1000, 0, NORTH, 0, -1000)


def raster(path, values, transform=KILOMETRES, crs=UTM, no_data=None):
    values = np.asarray(values)
    bands = values.reshape(-1, *values.shape[-2:])
    bands = bands.astype(np.int32) if bands.dtype.kind in "ib" else bands
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(bands.dtype.type)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *bands.shape[::-1], kind)
    dataset.SetGeoTransform(transform)
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetProjection(reference.ExportToWkt())
    for number, band in enumerate(bands, 1):
        dataset.GetRasterBand(number).WriteArray(band)
        if no_data is not None:
            dataset.GetRasterBand(number).SetNoDataValue(no_data)
    del dataset
    return str(path)


def vector(kind, *features, crs=UTM, fields="", name="shapes"):
    """A memory layer. A feature is WKT, or WKT followed by its attributes."""
    layer = QgsVectorLayer(f"{kind}?crs={crs}{fields}", name, "memory")
    for each in features:
        wkt, *attributes = [each] if isinstance(each, str) else each
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(attributes)
        assert layer.dataProvider().addFeature(feature)
    return layer


def at(column, row):
    """WKT coordinates on the usual grid."""
    return f"{WEST + 1000 * column} {NORTH - 1000 * row}"


def ring(*corners):
    return "(" + ", ".join(at(*corner) for corner in (*corners, corners[0])) + ")"


def box(left, top, right, bottom):
    return ring((left, top), (right, top), (right, bottom), (left, bottom))


def read(path):
    return gdal.Open(str(path)).ReadAsArray()


def rows_of(layer):
    layer = QgsVectorLayer(str(layer)) if isinstance(layer, (str, Path)) else layer
    names = layer.fields().names()
    return [
        {**dict(zip(names, feature.attributes())), "geometry": feature.geometry()}
        for feature in layer.getFeatures()
    ]


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.notes, self.warnings, self.errors = [], [], []

    def pushInfo(self, text):
        self.notes.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatal=False):
        self.errors.append(text)


class Failed(Exception):
    pass


def run(name, log=None, context=None, **parameters):
    """The results, with the log and the context among them."""
    log, context = log or Log(), context or QgsProcessingContext()
    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"zonewright:{name}")
    parameters = {key: str(it) if isinstance(it, Path) else it for key, it in parameters.items()}
    results, succeeded = algorithm.run(parameters, context, log)
    if not succeeded:
        assert "Traceback" not in log.errors[-1], log.errors[-1]
        raise Failed(log.errors[-1])
    return {**results, "log": log, "context": context}
