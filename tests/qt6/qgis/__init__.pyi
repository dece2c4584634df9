"""For mypy: qgis.PyQt as QGIS 4 has it, on PyQt6. The rest of QGIS stays unchecked."""
