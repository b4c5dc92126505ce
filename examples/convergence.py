"""Answers with error bars for a slab with two clamped edges, checked against Lévy's series.

Then a point force is added. The moment beneath it has no value, and the study says so.
"""

import plate_plugin as pp

section = pp.Solid(pp.Material(E=30e9, nu=0.2), thickness=0.2)
slab = pp.Model(
    title="Slab with two clamped edges",
    mesh=pp.Rectangle(6.0, 4.5),
    sections=[section],
    supports=[pp.Simple(on=["left", "right"]), pp.Clamped(on=["bottom", "top"])],
    loads=[pp.Pressure(-10e3)],
    probes={"centre": (3.0, 2.25), "wall": (3.0, 0.0)},
)

study = pp.converge(slab, ["centre.w", "centre.My", "wall.My"], tol=1e-4)
print(study)
print("\nWrote", study.write_plot("results/convergence.png"), end="\n\n")

series = pp.exact.Levy(6.0, 4.5, "clamped", "clamped", section=section, loads=slab.loads)
for name, answer in study.quantities.items():
    probe, field = name.split(".")
    error = abs(answer.value - series.at(*slab.probes[probe])[field])
    print(f"{name}: true error {error:.1e}, reported {answer.error:.1e}")

punched = slab.replace(loads=[*slab.loads, pp.PointLoad(at=(3.0, 2.25), fz=-50e3)])
beneath = pp.converge(punched, "centre.My")["centre.My"]
print(f"\nUnder a point force, centre.My is {beneath.status}. {beneath.note}")
