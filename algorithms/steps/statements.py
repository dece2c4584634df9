"""What only the user can say of a survey: its datums, its source and its author."""

from __future__ import annotations

from datetime import date

from ..given import Given

# By parameter: the heading of its fact in the record, and an example.
STATEMENTS = {
    "HEIGHT_DATUM": ("Height datum", "NAVD88 or EGM2008"),
    "GRAVITY_DATUM": ("Gravity datum", "IGSN71, or a base station and its value"),
    "SOURCE": ("Source", "the survey, its year and its contractor"),
    "AUTHOR": ("Author", "a person or a company"),
}


def record_statements(given: Given) -> None:
    typed = {heading: given.text(name).strip() for name, (heading, _) in STATEMENTS.items()}
    given.log.facts |= {heading: text for heading, text in typed.items() if text}


def read_date(given: Given) -> str:
    return given.text("DATE").strip() or date.today().isoformat()
