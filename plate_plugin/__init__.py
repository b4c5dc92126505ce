"""A plate solver for gmsh. Public is what `__all__` lists; each name loads on first use."""

from typing import TYPE_CHECKING

from plate_plugin.app import presenters

if TYPE_CHECKING:
    from plate_plugin.analyses.eigenvalues import buckle, modes
    from plate_plugin.analyses.statics import solve
    from plate_plugin.app.gmsh_views import add_gmsh_views
    from plate_plugin.errors import InputError
    from plate_plugin.io.model_file import load
    from plate_plugin.io.msh import write_msh
    from plate_plugin.io.vtu import write_vtu
    from plate_plugin.meshing import GmshModel, MeshFile, Outline, Rectangle
    from plate_plugin.model.arrangements import Arrangement
    from plate_plugin.model.loads import (
        Displacement,
        LineLoad,
        PointLoad,
        Pressure,
        SelfWeight,
        Temperature,
    )
    from plate_plugin.model.model import Hinge, Model, PointMass, Rib, Strip, Units
    from plate_plugin.model.supports import (
        Clamped,
        Column,
        Custom,
        Foundation,
        Simple,
        Soft,
        Spring,
        Symmetry,
        Wall,
    )
    from plate_plugin.post.result import Result
    from plate_plugin.sections import (
        Abd,
        Corrugated,
        Laminate,
        Material,
        Ply,
        Profile,
        Ribbed,
        Sandwich,
        Solid,
        Voided,
        bending_stiffness_from_test,
        core_modulus_from_bending,
        core_modulus_from_torsion,
        shapes,
    )
    from plate_plugin.studies import exact
    from plate_plugin.studies.convergence import converge
    from plate_plugin.sweeps import sweep
    from plate_plugin.view.pictures.show import plot, to_pyvista
    from plate_plugin.view.report import write_report

presenters.register()

__version__ = "0.2.0"

__all__ = [
    "Abd",
    "Arrangement",
    "Clamped",
    "Column",
    "Corrugated",
    "Custom",
    "Displacement",
    "Foundation",
    "GmshModel",
    "Hinge",
    "InputError",
    "Laminate",
    "LineLoad",
    "Material",
    "MeshFile",
    "Model",
    "Outline",
    "Ply",
    "PointLoad",
    "PointMass",
    "Pressure",
    "Profile",
    "Rectangle",
    "Result",
    "Rib",
    "Ribbed",
    "Sandwich",
    "SelfWeight",
    "Simple",
    "Soft",
    "Solid",
    "Spring",
    "Strip",
    "Symmetry",
    "Temperature",
    "Units",
    "Voided",
    "Wall",
    "add_gmsh_views",
    "bending_stiffness_from_test",
    "buckle",
    "converge",
    "core_modulus_from_bending",
    "core_modulus_from_torsion",
    "exact",
    "load",
    "modes",
    "plot",
    "shapes",
    "solve",
    "sweep",
    "to_pyvista",
    "write_msh",
    "write_report",
    "write_vtu",
]

_MODULES = {
    "analyses.eigenvalues": "buckle modes",
    "analyses.statics": "solve",
    "app.gmsh_views": "add_gmsh_views",
    "errors": "InputError",
    "io.model_file": "load",
    "sweeps": "sweep",
    "io.msh": "write_msh",
    "view.report": "write_report",
    "view.pictures.show": "plot to_pyvista",
    "io.vtu": "write_vtu",
    "meshing": "GmshModel MeshFile Outline Rectangle",
    "model.arrangements": "Arrangement",
    "model.loads": "Displacement LineLoad PointLoad Pressure SelfWeight Temperature",
    "model.model": "Hinge Model PointMass Rib Strip Units",
    "model.supports": "Clamped Column Custom Foundation Simple Soft Spring Symmetry Wall",
    "post.result": "Result",
    "sections": (
        "Abd Corrugated Laminate Material Ply Profile Ribbed Sandwich Solid Voided "
        "bending_stiffness_from_test core_modulus_from_bending core_modulus_from_torsion shapes"
    ),
    "studies": "exact",
    "studies.convergence": "converge",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names.split():
                # Unlike import_module, this also loads a name that is a subpackage.
                globals()[name] = getattr(__import__(f"{__name__}.{module}", fromlist=[name]), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
