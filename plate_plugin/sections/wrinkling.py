"""Face wrinkling: a sandwich's face buckles in short waves, with its core as a foundation."""

from collections.abc import Sequence

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.sections.axes import turned
from plate_plugin.sections.layers import Layer, moments

# Waves run in whichever direction is weakest for its load. These are 3 degrees apart.
_DIRECTIONS = np.linspace(0, np.pi, 60, endpoint=False)
_HOFF_MAUTNER = 0.5  # the usual design value; a perfect face has 0.91


def wrinkling_ratio(forces: Floats, face: Sequence[Layer], core: Layer) -> Floats:
    """The compression of a face with these membrane forces (n, 3) over that which wrinkles it.

    With the face's own bending stiffness D along the waves, the critical force is Hoff and
    Mautner's `0.5 (12 D Ec G)^(1/3)`. A honeycomb has no stiffness in its plane, and may act as
    springs down to its middle instead: `2 sqrt(2 D Ec / c)`, if that is less.
    """
    c, s = np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)
    normals, along = np.array([c * c, s * s, 2 * c * s]), np.array([c, s])
    A, B, D = moments(face, [layer.plane_stress() for layer in face])
    bending = np.einsum("id,ij,jd->d", normals, D - B @ np.linalg.solve(A, B), normals)
    Ec, G = core.material.Ec or core.material.needed("E"), core.material.transverse_shear()
    assert G is not None
    shear = np.einsum("id,ij,jd->d", along, turned(G, core.angle), along)
    critical = _HOFF_MAUTNER * np.cbrt(12 * bending * Ec * shear)
    if core.material.is_shear_only:
        critical = np.minimum(critical, 2 * np.sqrt(2 * bending * Ec / core.thickness))
    ratio = np.zeros(len(forces))
    for weights in (normals / critical).T:
        np.maximum(ratio, -forces @ weights, out=ratio)
    return ratio
