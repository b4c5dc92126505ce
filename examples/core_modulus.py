"""The deflection of a sandwich slab against the shear modulus of its core.

Hoff's theory runs from the two faces bending alone to the rigid core. Mindlin's forgets that the
faces can carry the load by themselves, and grows without bound as the core softens.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import plate_plugin as pp

PRESSURE, SPAN = 10e3, 1.2

slab = pp.load(Path(__file__).with_name("sandwich.toml"))
slab = slab.replace(loads=[pp.Pressure(-PRESSURE)], mesh=slab.mesh.replace(size=0.15), order=4)
moduli = np.logspace(4, 11, 15)
table = pp.sweep(
    slab,
    {"theory": ["hoff", "mindlin"], "sections.0.core.G": moduli},
    {"mm": lambda result: -1e3 * result.at(0.6, 0.3)["w"]},
)
hoff, mindlin = np.reshape(table["mm"], (2, -1))

# With nu = 0 the slab is a beam, and both limits are 5 q l⁴ / (384 D).
stiffness = slab.sections[0].stiffness()
whole, faces = stiffness.D[0, 0], (stiffness.D - stiffness.D_core)[0, 0]
no_core, rigid_core = (1e3 * 5 * PRESSURE * SPAN**4 / (384 * D) for D in (faces, whole))

figure = Figure(figsize=(6.4, 4.2), layout="constrained")
axes = figure.subplots()
axes.loglog(moduli / 1e6, hoff, "o-", label="Hoff")
axes.loglog(moduli / 1e6, mindlin, "--", label="Mindlin")
for limit, label in (no_core, "no core"), (rigid_core, "rigid core"):
    axes.axhline(limit, color="grey", linewidth=0.8)
    axes.annotate(label, (0.05, limit), xytext=(0, 5), textcoords="offset points", color="grey")
axes.set(xlabel="shear modulus of the core, MPa", ylabel="centre deflection, mm")
axes.set(title="Sandwich slab under 10 kN/m²", ylim=(rigid_core / 2, 10 * no_core))
axes.legend()

Path("results").mkdir(exist_ok=True)
figure.savefig("results/core_modulus.png", dpi=150)
print(f"Limits: {no_core:.4g} mm with no core, {rigid_core:.4g} mm with a rigid one")
print("Wrote results/core_modulus.png")
