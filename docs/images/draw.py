"""Draw the pictures of the README and the gallery from the examples.

python docs/images/draw.py [NAME]...
"""

import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

import plate_plugin as pp
from plate_plugin.io.model_file import to_model

IMAGES = Path(__file__).resolve().parent
EXAMPLES = IMAGES.parents[1] / "examples"

FIELDS = {
    "floor": "Mx",
    "slab": "w",
    "raft": "contact_pressure",
    "skew-bridge": "Mxy",
    "voided": "My",
    "corrugated": "w",
    "laminate": "tsai_wu_ratio",
    "sandwich": "core_txz",
}
SCRIPTS = ("core_modulus", "convergence")
NAMES = (*FIELDS, "floor-envelope", "terrace-slab", "vibration", "buckling", *SCRIPTS)


def draw(name: str, folder: Path) -> Path:
    png = folder / f"{name}.png"
    if name in SCRIPTS:
        subprocess.run([sys.executable, EXAMPLES / f"{name}.py"], cwd=folder, check=True)
        return folder / "results" / png.name
    if name == "terrace-slab":
        tutorial = (IMAGES.parent / "tutorials" / "flat-slab.md").read_text(encoding="utf-8")
        document = tomllib.loads(tutorial.split("```toml")[1].split("```")[0])
        pp.plot(pp.solve(to_model(document, EXAMPLES.parent)), "My_top", png=png, plan=True)
        return png
    model = pp.load(EXAMPLES / f"{name.removesuffix('-envelope')}.toml")
    if name == "vibration":
        pp.plot(pp.modes(model, mass_case="finishes", gravity=9.81), case=2, png=png)
    elif name == "buckling":
        pp.plot(pp.buckle(model), png=png)
    elif name == "floor-envelope":
        pp.plot(pp.solve(model).envelope(), "Mx_bottom", png=png, plan=True)
    else:
        pp.plot(pp.solve(model), FIELDS[name], png=png)
    return png


if __name__ == "__main__":
    for name in sys.argv[1:] or NAMES:
        with TemporaryDirectory() as folder, Image.open(draw(name, Path(folder))) as image:
            # A palette keeps each file in the repository small.
            small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=200)
            small.save(IMAGES / f"{name}.png", optimize=True)
