"""gravimetry:principalfacts"""

from __future__ import annotations

from .. import declare
from ..base import GravimetryAlgorithm


class PrincipalFacts(GravimetryAlgorithm):
    ID = "principalfacts"
    TITLE = "Export principal facts"
    GROUP = "Reduction"
    TAGS = ()
    SUMMARY = "Export principal facts."
    HELP = ()

    def parameters(self) -> list[declare.Parameter]:
        return [declare.stations("Reduced stations.")]
