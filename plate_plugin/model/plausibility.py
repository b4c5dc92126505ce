"""Gravity and densities that the model's declared units show to be in other units."""

from collections.abc import Iterator, Sequence

from plate_plugin.model.loads import Load, SelfWeight
from plate_plugin.sections import Material
from plate_plugin.spec import Spec, held
from plate_plugin.units import STANDARD_GRAVITY, size_of

# In kg/m³: lighter than any structural foam, and just heavier than osmium, the densest solid.
_LIGHTEST, _HEAVIEST = 5.0, 22_600.0
# Gravity in m, cm, mm, ft and in, and the 1 that goes with a weight given as a density.
_GRAVITIES = (*(STANDARD_GRAVITY / size for size in (1, 0.01, 1e-3, 0.3048, 0.0254)), 1.0)


def implausible_weights(
    loads: Sequence[Load], members: tuple[Spec, ...], length: str, force: str
) -> Iterator[str]:
    """A sentence for each `gz` and each density of the sections and ribs that is suspect."""
    metres, newtons = size_of("length", length), size_of("force", force)
    if metres is None:
        return
    gravity = STANDARD_GRAVITY / metres
    for gz in dict.fromkeys(load.gz for load in loads if isinstance(load, SelfWeight)):
        share = abs(gz) / gravity
        # A load factor may be part of gz, so a value near gravity passes unless it is another's.
        is_foreign = any(abs(abs(gz) / g - 1) < 0.025 for g in _GRAVITIES) and abs(share - 1) > 0.1
        if gz and (is_foreign or not 0.02 < share < 50):
            yield (
                f"gz = {gz:g} is {share:.3g} times gravity, which is {gravity:.4g} {length}/s². "
                'If the plate\'s own weight is meant, write gz = "-9.81 m/s2" and give each '
                "density as a mass per volume."
            )
    if newtons is None:
        return
    for density in sorted({material.density or 0.0 for material in held(members, Material)}):
        si = density * newtons / metres**4
        if density and not _LIGHTEST <= si <= _HEAVIEST:
            yield (
                f"density = {density:g} is {si:.3g} kg/m³ in {force} and {length}, "
                f"{'heavier' if si > _HEAVIEST else 'lighter'} than any structural material, so "
                "masses and frequencies may be wrong. A density is a mass per volume, not a "
                'weight; it may have its unit, as in "2500 kg/m3".'
            )
