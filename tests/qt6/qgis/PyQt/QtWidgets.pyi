from PyQt6.QtGui import QAction as QAction  # QGIS keeps it where Qt 5 had it
from PyQt6.QtWidgets import *
