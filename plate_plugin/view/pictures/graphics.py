"""Whether VTK can draw here. Where it cannot, it crashes, so a child process tries first."""

import os
import subprocess
import sys
from functools import cache

from plate_plugin.errors import InputError

_TRIAL = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.AddRenderer(vtkRenderer())
window.Render()
if window.SupportsOpenGL():
    print(window.GetClassName())
"""
_SCREENLESS = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")


def require_opengl() -> None:
    if not _window_class():
        raise InputError(
            "a 3D view needs OpenGL, which does not work here. Install it (on Debian or Ubuntu: "
            "libegl1 libegl-mesa0 libgl1-mesa-dri), or draw a plan, which needs none: "
            "--plan --png FILE, or in Python plan=True"
        )


def has_screen() -> bool:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        return False
    return _window_class() not in _SCREENLESS


@cache
def _window_class() -> str:
    """The kind of window that VTK could draw in, or nothing."""
    command = [sys.executable, "-P", "-c", _TRIAL]
    try:
        trial = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    except (subprocess.SubprocessError, OSError):
        return ""
    return trial.stdout.strip().rpartition("\n")[2]
