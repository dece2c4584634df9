"""Any algorithm's outputs as files, and whether two runs gave the same."""

import re
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest

from support.layers import numbers_in, opened, read_grid, report_text


def files(algorithm, folder):
    outputs = algorithm.destinationParameterDefinitions()
    names = {d.name(): f"{d.name()}.{d.defaultFileExtension()}" for d in outputs}
    return {key: str(folder / name.replace(":", "-")) for key, name in names.items()}


def decimals_in(path):
    """Of a figure, a report or a text file, apart from its record."""
    if path.endswith(".pdf"):
        text = subprocess.check_output(["pdftotext", path, "-"], text=True)
    elif path.endswith(".html"):
        text = report_text(path)
    elif path.endswith(".xlsx"):  # its first worksheet
        with zipfile.ZipFile(path) as book:
            text = book.read("xl/worksheets/sheet1.xml").decode()
    else:
        text = re.sub(r'.*"algorithm".*', "", Path(path).read_text())
    numbers = sorted(map(float, re.findall(r"\d+\.\d+(?:e-?\d+)?", text)))
    assert numbers
    # How often QGIS repeats a contour's label turns on the last digits of its vertices.
    return sorted(set(numbers)) if path.endswith("MAP.pdf") else numbers


def assert_same(algorithm, found, expected):
    for name, value in expected.items():
        definition = algorithm.parameterDefinition(name)
        kind = definition.type() if definition and definition.isDestination() else "number"
        if kind == "sink" and value:
            layers = opened(found[name]), opened(value)
            ours, theirs = (list(layer.getFeatures()) for layer in layers)
            assert len(ours) == len(theirs) == layers[0].featureCount()
            for field in set(layers[1].fields().names()) - {"fid"}:
                numbers = numbers_in(theirs, field)
                if (
                    np.isfinite(numbers).any()
                    and np.isfinite(other := numbers_in(ours, field)).any()
                ):
                    np.testing.assert_allclose(other, numbers, atol=1e-6, err_msg=field)
        elif kind == "rasterDestination":
            np.testing.assert_allclose(read_grid(found[name])[0], read_grid(value)[0], atol=1e-5)
        elif kind == "fileDestination":
            assert decimals_in(found[name]) == pytest.approx(decimals_in(value), abs=1e-6)
        elif name in found:
            assert found[name] == pytest.approx(value, abs=1e-6), name
