"""The mesh and the element that a model is solved with."""

from plate_plugin.errors import InputError
from plate_plugin.meshing import build_mesh
from plate_plugin.model.model import Model
from plate_plugin.problem.catalogue import low_order_element
from plate_plugin.problem.problem import Problem, locate


def problem_of(model: Model) -> Problem:
    if model.mesh is None:
        raise InputError("the model has no mesh; add [mesh] with a file, a rectangle or an outline")
    mesh = build_mesh(model.mesh, model.guides)
    element = low_order_element(model, mesh) if model.element == "auto" else model.element
    return locate(model, mesh, element)
