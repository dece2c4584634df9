"""What a layer's record says about the reduction whose results the layer holds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ....ui.records import Step, facts_of

TERRAIN = "Terrain correction"


class Provenance(NamedTuple):
    facts: Mapping[str, str]
    parameters: Mapping[str, object]  # of the last reduction
    terrain_at_reduction: str  # the fact as it was then; a later correction is not in the anomaly

    @classmethod
    def of(cls, steps: list[Step]) -> Provenance:
        reductions = [at for at, step in enumerate(steps) if step["facts"].get("Normal gravity")]
        until = steps[: reductions[-1] + 1] if reductions else steps
        parameters = until[-1].get("parameters") if reductions else None
        return cls(
            facts_of(steps),
            parameters if isinstance(parameters, dict) else {},
            facts_of(until).get(TERRAIN, ""),
        )

    def field(self, parameter: str, usual: str) -> str:
        """The field that the reduction used. Empty if that parameter was emptied."""
        is_recorded = "GRAVITY_FIELD" in self.parameters  # an import has only the facts
        return str(self.parameters.get(parameter, "" if is_recorded else usual))

    @property
    def terrain_field(self) -> str:
        """The Bouguer map computes its own correction, and so has no such parameter."""
        return str(self.parameters.get("TERRAIN_FIELD") or "terrain")

    def number(self, parameter: str) -> float | None:
        try:
            return float(str(self.parameters[parameter]))
        except (KeyError, ValueError):
            return None
