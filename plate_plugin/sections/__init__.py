"""Materials, profiles and plate sections: stiffness, and stresses from strains."""

from typing import TypeAlias

from plate_plugin.sections import shapes
from plate_plugin.sections.abd import Abd
from plate_plugin.sections.corrugated import Corrugated
from plate_plugin.sections.failure import DISCRETE_FIELDS
from plate_plugin.sections.laminate import Laminate
from plate_plugin.sections.layered import Layered
from plate_plugin.sections.layup import Ply
from plate_plugin.sections.material import Material
from plate_plugin.sections.profile import Profile
from plate_plugin.sections.ribbed import Ribbed
from plate_plugin.sections.sandwich import Sandwich
from plate_plugin.sections.section import Section
from plate_plugin.sections.solid import Solid
from plate_plugin.sections.specimens import (
    bending_stiffness_from_test,
    core_modulus_from_bending,
    core_modulus_from_torsion,
)
from plate_plugin.sections.state import Beam, Inertia, State, Stiffness
from plate_plugin.sections.voided import Voided

AnySection: TypeAlias = Solid | Abd | Laminate | Corrugated | Voided | Ribbed | Sandwich

__all__ = [
    "DISCRETE_FIELDS",
    "Abd",
    "AnySection",
    "Beam",
    "Corrugated",
    "Inertia",
    "Laminate",
    "Layered",
    "Material",
    "Ply",
    "Profile",
    "Ribbed",
    "Sandwich",
    "Section",
    "Solid",
    "State",
    "Stiffness",
    "Voided",
    "bending_stiffness_from_test",
    "core_modulus_from_bending",
    "core_modulus_from_torsion",
    "shapes",
]
