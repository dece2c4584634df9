"""gravimetry:checkstations"""

from __future__ import annotations

from .. import declare
from ..base import GravimetryAlgorithm


class CheckStations(GravimetryAlgorithm):
    ID = "checkstations"
    TITLE = "Check stations"
    GROUP = "Reduction"
    TAGS = ()
    SUMMARY = "Check stations."
    HELP = ()

    def parameters(self) -> list[declare.Parameter]:
        return [declare.stations("Reduced stations.")]
