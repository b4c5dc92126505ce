"""Loads as consistent forces on the dofs, wherever they fall on the mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from plate_plugin.arrays import Floats, turned_left
from plate_plugin.elements.protocol import Field
from plate_plugin.elements.space import scatter, transposed_sum
from plate_plugin.errors import blaming
from plate_plugin.mesh.clip import Cover
from plate_plugin.mesh.locate import cells_at, locate
from plate_plugin.model.loads import Force, LineLoad, Load, PointLoad, Pressure, SelfWeight
from plate_plugin.model.model import labelled
from plate_plugin.problem.places import Pieces, Quadrature
from plate_plugin.problem.plate import Plate
from plate_plugin.problem.ribs import RibLine
from plate_plugin.solvers.state import Concentrated

_NO_DIRECTION = np.zeros(2)


@dataclass(eq=False)
class Loading:
    """The forces and pressures of a model, laid out on its mesh."""

    plate: Plate
    ribs: Sequence[RibLine]
    with_self_weight: bool = True
    # By case, the pressure on whole cells: at the cell's first corner, and its gradient.
    pressures: dict[int, Floats] = field(default_factory=dict)
    # Everything else, reduced to quadrature points.
    sampled: list[Concentrated] = field(default_factory=list)
    point_loads: list[Concentrated] = field(default_factory=list)
    lines: list[tuple[int, Pieces]] = field(default_factory=list)

    def __post_init__(self) -> None:
        model = self.plate.model
        case_numbers = {case: number for number, case in enumerate(model.cases)}
        at_points = []
        for label, load in labelled("load", model.loads):
            case = case_numbers[load.case]
            if isinstance(load, PointLoad) and load.at is not None:
                at_points.append((label, case, load))
            else:
                with blaming(label):
                    self._add(label, case, load)
        if at_points:
            self._add_at_points(*zip(*at_points, strict=True))

    def forces(self) -> Floats:
        """The forces on the dofs (dof, case)."""
        space = self.plate.space
        forces = np.zeros((space.size, len(self.plate.model.cases)))
        if self.pressures:
            self._integrate_pressures(forces)
        cases, cells, points, actions, _ = self.concentrated()
        kinds: list[tuple[Field, Floats]] = [
            ("deflection", actions[:, :1]),
            (self.plate.loaded_tilt, actions[:, 1:3]),
            ("displacement", actions[:, 3:]),
        ]
        for name, action in kinds:
            acts = np.flatnonzero(action.any(axis=1))
            for run, dofs, operator in space.point_operators([name], cells[acts], points[acts]):
                work = np.einsum("pc,pcf->pf", action[acts[run]], operator)
                np.add.at(forces, (dofs, cases[acts[run], None]), work)
        return forces

    def concentrated(self) -> Concentrated:
        """All but the pressures on whole cells."""
        indices, vectors = np.empty(0, int), np.empty((0, 2))
        nothing = Concentrated(indices, indices, vectors, np.empty((0, 5)), vectors)
        parts = zip(nothing, *self.sampled, *self.point_loads, strict=True)
        return Concentrated(*map(np.concatenate, parts))

    def _integrate_pressures(self, forces: Floats) -> None:
        space, cases = self.plate.space, list(self.pressures)
        found = np.zeros((space.size, len(cases)))
        for batch in space.batches:
            points, weights = batch.shape.rule(4)
            at = batch.mapping(points)
            deflection = space.elements[batch.section].operator("deflection", at)
            basis = np.insert(at.positions, 0, 1, axis=2) * (at.jacobian * weights)[..., None]
            pressures = np.stack([self.pressures[case][batch.cells] for case in cases], axis=2)
            work = transposed_sum(deflection, basis[:, :, None]) @ pressures
            scatter(found, batch.dofs, work)
        forces[:, cases] += found

    def _add(self, label: str, case: int, load: Load) -> None:
        finder = self.plate.finder
        if isinstance(load, Pressure):
            self._add_pressure(case, load, finder.cover(load, label))
        elif isinstance(load, SelfWeight) and self.with_self_weight:
            self._add_weight(case, load.gz, finder.cover(load, label))
        elif isinstance(load, LineLoad):
            pieces = finder.pieces(load)
            self.lines.append((case, pieces))
            rule, along = pieces.quadrature()
            self._add_sampled(case, rule, _actions([load]), along)
        elif isinstance(load, PointLoad) and load.on is not None:
            points = finder.points(load.on)
            cases, actions = np.full(len(points), case), _actions([load]).repeat(len(points), 0)
            self.point_loads.append(
                Concentrated(cases, locate(finder.mesh, points), points, actions, 0 * points)
            )

    def _add_at_points(
        self, labels: Sequence[str], cases: Sequence[int], loads: Sequence[PointLoad]
    ) -> None:
        points = np.array([load.at for load in loads])
        cells = cells_at(self.plate.mesh, points, [f"{label}: at = " for label in labels])
        self.point_loads.append(
            Concentrated(np.array(cases), cells, points, _actions(loads), 0 * points)
        )

    def _add_pressure(self, case: int, load: Pressure, cover: Cover) -> None:
        gradient = np.array(load.gradient)
        rule = self.plate.finder.area_rule(cover, with_whole=callable(load.pz))
        if not callable(load.pz):
            whole = self._whole_cell_pressures(case)
            whole[cover.whole, 0] += load.pz + self.plate.mesh.corners[cover.whole, 0] @ gradient
            whole[cover.whole, 1:] += gradient
        self._add_sampled(case, rule, load.values_at(rule.points)[:, None])

    def _add_weight(self, case: int, gz: float, cover: Cover) -> None:
        plate = self.plate
        section = plate.space.section_of_cell
        weights = np.zeros(len(plate.laws))
        for index in np.unique(section[np.concatenate([cover.whole, cover.cells])]):
            weights[index] = gz * plate.laws[index].inertia.mass
        self._whole_cell_pressures(case)[cover.whole, 0] += weights[section[cover.whole]]
        rule = plate.finder.area_rule(cover, with_whole=False)
        self._add_sampled(case, rule, weights[section[rule.cells], None])

        for rib in self.ribs:
            # A rib between two regions gives half of its weight to each.
            share = plate.finder.shares(cover)[rib.cells_beside].mean(axis=1)
            if share.any():
                self._add_rib_weight(case, rib, gz * share)

    def _add_rib_weight(self, case: int, rib: RibLine, gz_by_segment: Floats) -> None:
        start, end = self.plate.mesh.points[rib.pairs.T]
        rule, along = Pieces(rib.cells_beside[:, 0], start, end).quadrature()
        mass, leftwards = rib.mass_moments[:2]
        actions = np.column_stack([np.full(len(along), mass), -leftwards * turned_left(along)])
        gz = gz_by_segment.repeat(len(along) // len(gz_by_segment))
        self._add_sampled(case, rule, gz[:, None] * actions, along)

    def _whole_cell_pressures(self, case: int) -> Floats:
        if case not in self.pressures:
            self.pressures[case] = np.zeros((len(self.plate.mesh.cells), 3))
        return self.pressures[case]

    def _add_sampled(
        self, case: int, rule: Quadrature, intensities: Floats, along: Floats = _NO_DIRECTION
    ) -> None:
        """Add actions per length or area; those that `intensities` stops short of are zero."""
        actions = np.zeros((len(rule.cells), 5))
        actions[:, : intensities.shape[1]] = rule.weights[:, None] * intensities
        cases, extents = np.full(len(actions), case), rule.weights[:, None] * along
        self.sampled.append(Concentrated(cases, rule.cells, rule.points, actions, extents))


def _actions(loads: Sequence[Force]) -> Floats:
    return np.array([(load.fz, load.my, -load.mx, load.fx, load.fy) for load in loads])
