"""Opens gmsh's window and keeps it running."""

import ctypes
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# isort: split - the imports above explain a missing system library
import gmsh

from plate_plugin.app.window.panel import ACTION, SOLVE, pending_action
from plate_plugin.app.window.project import Project
from plate_plugin.app.window.scene import Scene
from plate_plugin.app.window.session import Session
from plate_plugin.errors import InputError
from plate_plugin.io.writing import file_part
from plate_plugin.meshing.kernel.session import set_options
from plate_plugin.scratch import scratch_folder

_WAIT_WHEN_BUSY, _WAIT_WHEN_IDLE = 0.03, 0.25  # seconds
_NO_WINDOW = "use `plate solve --msh`, and open the .msh in gmsh on a machine with a screen"
_OPTIONS = {
    # Left on, these overwrite the user's settings and leave files about.
    "General.SaveSession": 0,
    "General.SaveOptions": 0,
    "Solver.AutoSaveDatabase": 0,
    "General.Terminal": 0,
    "General.AbortOnError": 0,
    "General.MenuWidth": 380,
    "General.GraphicsWidth": 1280,
    "General.GraphicsHeight": 720,
    "General.FontSize": 13,
    "General.GraphicsFontSize": 13,
    "General.GraphicsFontSizeTitle": 15,
    "General.BackgroundGradient": 0,
    "General.Shininess": 0,  # a highlight would pass for another contour band
    "General.DisplayBorderFactor": 0.3,
    "Geometry.Curves": 0,
    "Geometry.PointSize": 11,  # as squares: spheres crash Mesa's software renderer on hovering
    "Mesh.Lines": 1,
    "Mesh.Light": 0,
}


def open_window(project: Project) -> None:
    """Show the project until the user closes the window."""
    _require_display()
    with scratch_folder() as scratch, ThreadPoolExecutor(1) as worker:
        gmsh.initialize([], readConfigFiles=False, interruptible=False)
        try:
            set_options(_OPTIONS)
            gmsh.option.setString("General.GraphicsFontEngine", "StringTexture")
            scene = Scene(Path(scratch, f"{file_part(project.path.stem)}.msh"))
            session = Session(project, scene, worker)
            session.step()
            gmsh.fltk.initialize()
            gmsh.fltk.closeTreeItem("0Modules")
            _serve(session)
        finally:
            if gmsh.fltk.isAvailable():
                gmsh.fltk.finalize()
            worker.shutdown()
            gmsh.finalize()


def _serve(session: Session) -> None:
    while gmsh.fltk.isAvailable():
        if pending_action() == SOLVE:
            # Rebuilding the panel takes in a value that was typed without Enter.
            gmsh.fltk.update()
            gmsh.onelab.setString(ACTION, [SOLVE])
        if session.step() and gmsh.fltk.isAvailable():
            gmsh.fltk.setStatusMessage("")
            gmsh.fltk.update()
            gmsh.graphics.draw()
        if gmsh.fltk.isAvailable():
            gmsh.fltk.wait(_WAIT_WHEN_BUSY if session.is_busy else _WAIT_WHEN_IDLE)


def _require_display() -> None:
    """gmsh ends the process if it cannot have its window."""
    if sys.platform in ("win32", "darwin"):
        return
    if not (name := os.environ.get("DISPLAY")):
        raise InputError(f"there is no screen for gmsh's window (DISPLAY is not set); {_NO_WINDOW}")
    x11 = ctypes.CDLL("libX11.so.6")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    # It stays open: a server may restart when its last client leaves.
    display = ctypes.c_void_p(x11.XOpenDisplay(None))
    if not display:
        raise InputError(f"the screen DISPLAY={name} cannot be opened; {_NO_WINDOW}")
    codes = [ctypes.byref(ctypes.c_int()) for _ in range(3)]
    if not x11.XQueryExtension(display, b"GLX", *codes):
        raise InputError(f"the screen DISPLAY={name} has no OpenGL (GLX); {_NO_WINDOW}")
