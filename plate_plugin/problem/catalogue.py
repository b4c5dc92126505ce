"""The elements that a model can name: what each can do, and how its space is made."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from plate_plugin.arrays import Ints
from plate_plugin.elements.acm import Acm
from plate_plugin.elements.bfs import Bfs
from plate_plugin.elements.differences import difference_space, refusal
from plate_plugin.elements.dkm import Dkm
from plate_plugin.elements.hoff import BfsSandwich, DkmSandwich
from plate_plugin.elements.hp import hp_element
from plate_plugin.elements.hp_space import HpSpace
from plate_plugin.elements.membrane import WithMembrane
from plate_plugin.elements.protocol import Element
from plate_plugin.elements.space import Space
from plate_plugin.errors import InputError
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.topology import rectangle_angle
from plate_plugin.model.loads import Force, Pressure, SelfWeight
from plate_plugin.model.model import ElementName, Model, labelled
from plate_plugin.model.supports import Foundation, Spring
from plate_plugin.sections.law import SectionLaw, Theory, mean_rigidity


class Needs(NamedTuple):
    """What a plate asks of its space."""

    model: Model
    mesh: PlateMesh
    laws: Sequence[SectionLaw]
    section_of_cell: Ints
    rib_nodes: Ints
    has_membrane: bool
    order: int
    hinge_edges: Ints

    @property
    def has_core(self) -> bool:
        return any(law.has_core for law in self.laws)

    def space(self, element_of: Callable[[SectionLaw], Element]) -> Space:
        """The space of a bending element, with the in-plane part added where that is needed."""
        elements = [element_of(law) for law in self.laws]
        if self.has_membrane:
            elements = [WithMembrane(element) for element in elements]
        return Space(self.mesh, elements, self.section_of_cell, self.rib_nodes)


def low_order_element(model: Model, mesh: PlateMesh) -> ElementName:
    """The best of the low-order elements for this theory and these cells."""
    is_fit = model.chosen_theory in _CATALOGUE["bfs"][0] and rectangle_angle(mesh) is not None
    return "bfs" if is_fit else "dkm"


def make_space(name: ElementName, needs: Needs) -> Space:
    theories, make = _CATALOGUE[name]
    if (theory := needs.model.chosen_theory) not in theories:
        raise InputError(
            f"element {name!r} has no {theory} theory, only {' and '.join(theories)}; "
            'use "dkm" or "auto"'
        )
    return make(needs)


def _grid_angle(needs: Needs) -> float:
    if (angle := rectangle_angle(needs.mesh)) is None:
        raise InputError(
            f"element {needs.model.element!r} needs a mesh of rectangles with common axes, and "
            'this one has other cells; use "dkm" or "auto", or mesh with rectangles'
        )
    return angle


def _acm(needs: Needs) -> Space:
    element = Acm(_grid_angle(needs))
    return needs.space(lambda _: element)


def _bfs(needs: Needs) -> Space:
    element = Bfs(_grid_angle(needs))
    return needs.space(lambda _: BfsSandwich(element) if needs.has_core else element)


def _dkm(needs: Needs) -> Space:
    def element_of(law: SectionLaw) -> Element:
        element = Dkm(law.flexibility)
        return (
            DkmSandwich(element, mean_rigidity(law.neutral_bending)) if needs.has_core else element
        )

    return needs.space(element_of)


def _differences(needs: Needs) -> Space:
    _grid_angle(needs)
    space, model = difference_space(needs.mesh, needs.has_core), needs.model
    if len(needs.laws) > 1 or model.ribs or needs.has_membrane:
        raise refusal("several sections, ribs, or anything that stretches the plate")
    for label, load in labelled("load", model.loads):
        is_plain_force = isinstance(load, Force) and not load.has_moment
        if not (is_plain_force or isinstance(load, Pressure | SelfWeight)):
            raise refusal(f"{label}: it takes only forces along z")
    for label, support in labelled("support", model.supports):
        if isinstance(support, Spring | Foundation):
            raise refusal(f"{label}: it has no elastic supports")
    return space


def _hp(needs: Needs) -> Space:
    has_shear = any(law.flexibility is not None for law in needs.laws)
    element = hp_element(needs.order, has_shear, needs.has_core, needs.has_membrane)
    elements = [element] * len(needs.laws)
    return HpSpace(
        needs.mesh, elements, needs.section_of_cell, needs.rib_nodes, hinge_edges=needs.hinge_edges
    )


_CATALOGUE: dict[ElementName, tuple[tuple[Theory, ...], Callable[[Needs], Space]]] = {
    "acm": (("kirchhoff",), _acm),
    "bfs": (("kirchhoff", "hoff"), _bfs),
    "dkm": (("kirchhoff", "mindlin", "hoff"), _dkm),
    "hp": (("kirchhoff", "mindlin", "hoff"), _hp),
    "fd": (("kirchhoff", "hoff"), _differences),
}
