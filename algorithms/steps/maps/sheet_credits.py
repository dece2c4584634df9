"""What a map states of its datums and its makers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem

from ... import declare
from ...adapters.crs import crs_label
from ...given import Given
from ..statements import STATEMENTS, read_date, record_statements


def parameters() -> list[declare.Parameter]:
    return [
        declare.text(
            name,
            heading,
            f"It is printed under the map, such as {example}. If empty, it is taken from the "
            "input's processing record"
            + (", or else from the project's metadata." if name == "AUTHOR" else "."),
        )
        for name, (heading, example) in STATEMENTS.items()
    ]


def date_parameter() -> declare.Parameter:
    return declare.text("DATE", "Date", "It is printed as typed. If empty, it is today's date.")


class Signature(NamedTuple):
    """What is printed, but is no fact about the data."""

    date: str
    projects_author: str


def read_statements(given: Given) -> Signature:
    """What the user states goes into the record."""
    record_statements(given)
    project = given.context.project()
    author = "" if project is None else project.metadata().author().strip()
    # QGIS fills the author in from the account, and a login name is not for publication.
    is_login = author == QgsApplication.userLoginName()
    return Signature(read_date(given), "" if is_login else author)


def credits_of(
    facts: Mapping[str, str], crs: QgsCoordinateReferenceSystem, signature: Signature
) -> dict[str, str]:
    """By heading. Of a datum that nobody has stated, only what the reduction took for granted."""
    normal = facts.get("Normal gravity", "")
    height = "Above sea level; datum not stated" if "Density" in facts else "Not stated"
    gravity = "Relative survey; base not stated" if "relative" in normal else "Not stated"
    name = crs_label(crs)
    credits = {
        "Coordinates": name if name.startswith("WGS 84") else f"{name}; degrees in WGS 84",
        "Height datum": facts.get("Height datum", height),
        "Gravity datum": facts.get("Gravity datum", gravity),
        "Source": facts.get("Source", ""),
        "Author": facts.get("Author", signature.projects_author),
        "Date": signature.date,
    }
    return {heading: text for heading, text in credits.items() if text.strip()}
