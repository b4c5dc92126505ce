"""Strains and stresses through the thickness at the probes."""

from plate_plugin.arrays import Floats
from plate_plugin.post.case import CaseResult
from plate_plugin.sections import Laminate, Sandwich


def plies_at_probes(case: CaseResult, heights: int) -> dict[str, dict[str, Floats]]:
    """`through_thickness` (plies, heights) at each probe that lies on a laminate or a sandwich."""
    found = {}
    if any(isinstance(section, Laminate | Sandwich) for section in case.model.sections):
        for name, place in case.model.probes.items():
            section, state = case.state(*place)
            if isinstance(section, Laminate | Sandwich):
                columns = section.through_thickness(state, heights)
                found[name] = {key: values[0] for key, values in columns.items()}
    return found
