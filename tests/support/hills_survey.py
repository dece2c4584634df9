"""A simulated survey on rolling hills, whose ground and anomaly are known everywhere."""

import numpy as np

CRS, WEST, SOUTH, SIDE, CELL = "EPSG:32632", 500_000.0, 5_200_000.0, 12_000.0, 40.0
REGION = WEST, WEST + SIDE, SOUTH, SOUTH + SIDE
BOUGUER_GRADIENT = 0.3086 - 0.1119  # mGal/m at 2.67 g/cm³


def ground(x, y):
    x, y = x - WEST, y - SOUTH
    return 600 + 150 * np.sin(x / 900) * np.cos(y / 1300) + 40 * np.sin((x + 2 * y) / 610)


def anomaly(x, y):
    x, y = x - WEST, y - SOUTH
    return 0.0008 * x - 6 / (1 + ((x - 5000) ** 2 + (y - 7000) ** 2) / 3000**2) ** 1.5


def dem():
    along = np.arange(CELL / 2, SIDE, CELL)
    return ground(WEST + along, SOUTH + along[::-1, None])


def dem_file(path, offset=0.0):
    from osgeo import gdal, osr  # the core is also tested without GDAL and QGIS

    heights = dem() + offset
    raster = gdal.GetDriverByName("GTiff").Create(str(path), *heights.shape, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((WEST, CELL, 0, SOUTH + SIDE, 0, -CELL))
    reference = osr.SpatialReference()
    reference.SetFromUserInput(CRS)
    raster.SetProjection(reference.ExportToWkt())
    raster.GetRasterBand(1).WriteArray(heights)
    return str(path)


class Hills:
    """The stations' columns, with 0.05 mGal and 1 m of noise, and ways to spoil a row."""

    def __init__(self, count=300, seed=0, places=None):
        random = np.random.default_rng(seed)
        x, y = random.uniform(1500, SIDE - 1500, (2, count)) if places is None else places
        self.x, self.y = WEST + np.ravel(x), SOUTH + np.ravel(y)
        count = len(self.x)
        self.height = ground(self.x, self.y) + random.normal(0, 1, count)
        self.anomaly = anomaly(self.x, self.y) + random.normal(0, 0.05, count)
        self.gravity = 980_000 + self.anomaly - BOUGUER_GRADIENT * self.height
        self.station = np.array([f"S{row}" for row in range(count)], object)

    def raise_height(self, row, metres=30):
        self.height[row] += metres
        self.anomaly[row] += BOUGUER_GRADIENT * metres

    def raise_gravity(self, row, mgal=5):
        self.gravity[row] += mgal
        self.anomaly[row] += mgal

    def move_off_its_contour(self, row, metres=1000):
        turns = np.exp(1j * np.arange(8) * np.pi / 4) * metres
        x, y = self.x[row] + turns.real, self.y[row] + turns.imag
        furthest = np.abs(ground(x, y) - self.height[row]).argmax()
        self.x[row], self.y[row] = x[furthest], y[furthest]

    def spoilt(self):
        self.raise_height(10)
        self.move_off_its_contour(20)
        self.raise_gravity(30)
        return self

    def layer(self, **more):
        from support.layers import points

        fields = {"station": self.station, "height": self.height, "gravity": self.gravity}
        return points(self.x, self.y, CRS, **fields | {"bouguer_c": self.anomaly} | more)
