"""OpenSeesPy's ShellDKGQ, a flat shell whose bending part is the DKQ element, solved by MUMPS.

The in-plane dofs stay free: `fix` on every node costs more time than it saves.
"""

import openseespy.opensees as ops

from peers import NU, THICKNESS, E
from peers.grid import grid


def square(clock, n):
    ops.wipe()
    with clock("mesh"):
        points, quads, rim = grid(n)
        on_rim = set(rim.ravel().tolist())
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.section("ElasticMembranePlateSection", 1, E, NU, THICKNESS, 0.0)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        for node, point in enumerate(points.tolist()):
            ops.node(node + 1, *point)
            if node in on_rim:
                ops.fix(node + 1, 1, 1, 1, 1, 1, 1)
            else:
                ops.load(node + 1, 0.0, 0.0, 1 / n**2, 0.0, 0.0, 0.0)
        for cell, corners in enumerate((quads + 1).tolist(), 1):
            ops.element("ShellDKGQ", cell, *corners, 1)
    with clock("solve"):
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("Mumps")
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        ops.analyze(1)
    return {"unknowns": ops.systemSize(), "w": ops.nodeDisp(len(points) // 2 + 1, 3)}
