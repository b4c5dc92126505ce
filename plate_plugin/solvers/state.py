"""What a solver hands over for each case or combination."""

from dataclasses import dataclass

from plate_plugin.arrays import Floats
from plate_plugin.problem.loads import Loads


@dataclass(frozen=True, eq=False)
class State:
    """The plate in equilibrium under one set of loads."""

    name: str
    loads: Loads
    dofs: Floats  # (dof, 1)
    multipliers: Floats  # the force of each constraint
    load: Floats  # the loads' fx, fy, fz, mx, my and mz about the origin
    balance: float  # what is left of loads plus reactions, as a fraction of their size

    @property
    def temperatures(self) -> Floats | None:
        """(cell, top and bottom, 1)"""
        return None if self.loads.temperatures is None else self.loads.temperatures[..., None]
