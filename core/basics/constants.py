"""Physical constants."""

# G = 6.6743e-11 (CODATA 2018), in mGal per metre per g/cm³.
G_MGAL = 6.6743e-11 * 1e3 * 1e5
EARTH_RADIUS = 6_371_000.0
STANDARD_DENSITY = 2.67
FOOT = 0.3048
FURTHEST_LEVEL = 11_000.0  # from sea level, of any place on Earth
LOWEST_STATION, HIGHEST_STATION = -11_000.0, 9_000.0  # m
DAY = 86_400.0  # s
MAD_TO_SD = 1.4826  # a normal distribution's standard deviation over its median absolute value
