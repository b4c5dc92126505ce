"""Combinations, which may name load cases and other combinations."""

from collections.abc import Mapping, Sequence

from plate_plugin.errors import InputError, suggest

Factors = Mapping[str, float]


def in_cases(combinations: Mapping[str, Factors], cases: Sequence[str]) -> dict[str, Factors]:
    """Each combination as factors on load cases alone."""
    found: dict[str, Factors] = {case: {case: 1.0} for case in cases}

    def resolve(name: str, callers: tuple[str, ...]) -> Factors:
        if name in callers:
            circle = " -> ".join(map(repr, (*callers[callers.index(name) :], name)))
            raise InputError(f"combination {name!r} contains itself: {circle}; break the circle")
        if name not in found:
            total: dict[str, float] = {}
            for part, factor in combinations[name].items():
                for case, inner in resolve(part, (*callers, name)).items():
                    total[case] = total.get(case, 0.0) + factor * inner
            found[name] = total
        return found[name]

    for name, factors in combinations.items():
        if name in cases:
            raise InputError(f"combination {name!r} has the name of a load case; rename one")
        if not factors:
            raise InputError(f"combination {name!r} is empty; give a factor for a load case")
        for part in factors:
            if part not in cases and part not in combinations:
                known = [*cases, *(other for other in combinations if other != name)]
                raise InputError(
                    f"combination {name!r}: no load has case {part!r}. {suggest(part, known)}"
                )
    return {name: resolve(name, ()) for name in combinations}
