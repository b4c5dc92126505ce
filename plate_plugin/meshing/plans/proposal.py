"""A first guess at what a drawing's layers stand for, from their names."""

from dataclasses import dataclass

from plate_plugin.errors import InputError
from plate_plugin.meshing.controls import Guides
from plate_plugin.meshing.plans.drawing import Drawing
from plate_plugin.meshing.plans.plan import plan_of
from plate_plugin.meshing.plans.survey import LayerSummary, survey, with_likely_layers
from plate_plugin.meshing.sources import MeshFile, listed


@dataclass(frozen=True)
class Proposal:
    """A source with its layers, the groups that may be walls and columns, and the other layers."""

    source: MeshFile
    walls: list[str]
    columns: list[str]
    others: list[str]


def propose(drawing: Drawing, source: MeshFile) -> Proposal:
    layers = survey(drawing)
    source = with_likely_layers(source, layers)
    taken = [
        name.casefold() for name in listed(source.outline_layer) + listed(source.opening_layer)
    ]
    free = [own for own in layers if own.name.casefold() not in taken and (own.lines or own.points)]

    def holding(role: str) -> dict[str, str]:
        keys = {layer.name: _key(layer) for layer in free if layer.role == role}
        return {name: key for name, key in keys.items() if _is_on_plate(drawing, source, key)}

    walls, columns = holding("wall"), holding("column")
    others = [layer.name for layer in free if layer.name not in walls | columns]
    return Proposal(source, list(walls.values()), list(columns.values()), others)


def _key(layer: LayerSummary) -> str:
    if layer.role != "column" or not layer.lines:
        return layer.name
    return f"{layer.name}:{'centres' if layer.area else 'points'}"


def _is_on_plate(drawing: Drawing, source: MeshFile, key: str) -> bool:
    try:
        plan_of(drawing, source, Guides(groups=((key, (1, 0, 2)),)))
    except InputError:
        return False
    return True
