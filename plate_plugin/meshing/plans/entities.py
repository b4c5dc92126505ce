"""The curves of each kind of DXF entity, in space and in the coordinates of its block."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil

import numpy as np
from ezdxf.entities.arc import Arc
from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.spline import Spline
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.math import arc_angle_span_deg, ellipse_param_span

from plate_plugin.arrays import Floats
from plate_plugin.meshing.plans.curves import Curve

_QUARTER = 1.0001 * np.pi / 2


def is_stroke(entity: DXFGraphic) -> bool:
    """Whether the entity is a line of any kind."""
    if isinstance(entity, Polyline):
        return entity.is_2d_polyline or entity.is_3d_polyline
    return isinstance(entity, Line | Circle | Ellipse | LWPolyline | Spline)


def curves_of(entity: DXFGraphic) -> list[Curve]:
    """The curves of a stroke, from its start to its end."""
    dxf = entity.dxf
    if isinstance(entity, Line):
        return [Curve.line(np.array([dxf.start.xyz, dxf.end.xyz]))]
    if isinstance(entity, Spline):
        return list(_spans(entity))
    if isinstance(entity, Ellipse):
        frame = np.array([dxf.center.xyz, dxf.major_axis.xyz, entity.minor_axis.xyz])
        return _conic(frame, dxf.start_param, ellipse_param_span(dxf.start_param, dxf.end_param))
    # The rest lie in a plane with axes of its own, which mirroring turns over.
    ocs = entity.ocs()
    axes = np.array([ocs.ux.xyz, ocs.uy.xyz, ocs.uz.xyz])
    return [Curve(curve.points @ axes, curve.weights) for curve in _in_own_plane(entity)]


def _in_own_plane(entity: DXFGraphic) -> list[Curve]:
    dxf = entity.dxf
    if isinstance(entity, Circle):
        frame = np.vstack([dxf.center.xyz, abs(dxf.radius) * np.eye(2, 3)])
        start, end = (dxf.start_angle, dxf.end_angle) if isinstance(entity, Arc) else (0, 360)
        return _conic(frame, np.radians(start), np.radians(arc_angle_span_deg(start, end)))
    if isinstance(entity, LWPolyline):
        corners = [(x, y, dxf.elevation, bulge) for x, y, bulge in entity.get_points("xyb")]
    else:
        assert isinstance(entity, Polyline)
        corners = [
            (*vertex.dxf.location.xyz, vertex.dxf.bulge)
            for vertex in entity.vertices
            if not vertex.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT
        ]
    rows = np.array(corners + corners[:1] * entity.is_closed, float)
    return [curve for a, b in pairwise(rows) for curve in _bulging(a[:3], b[:3], a[3])]


def _bulging(start: Floats, end: Floats, bulge: float) -> list[Curve]:
    """A polyline's segment. Its bulge is tan(θ/4), with θ the angle that it turns to the left."""
    if not bulge:
        return [Curve.line(np.array([start, end]))]
    angle, middle = 4 * np.arctan(bulge), (start + end) / 2
    to_the_right = np.cross(end - middle, [0, 0, 1])
    if abs(angle) > _QUARTER:
        crown, half = middle + bulge * to_the_right, np.tan(angle / 8)
        return _bulging(start, crown, half) + _bulging(crown, end, half)
    apex = middle + np.tan(angle / 2) * to_the_right
    return [Curve(np.array([start, apex, end]), np.array([1, np.cos(angle / 2), 1]))]


def _conic(frame: Floats, start: float, sweep: float) -> list[Curve]:
    """c + a cos φ + b sin φ over this range of φ, with c, a and b the rows of `frame`."""
    count = ceil(sweep / _QUARTER)
    curves = []
    for low, high in pairwise(np.linspace(start, start + sweep, count + 1)):
        angles, weights = np.linspace(low, high, 3), np.array([1, np.cos((high - low) / 2), 1])
        factors = np.column_stack([np.ones(3), np.cos(angles) / weights, np.sin(angles) / weights])
        curves.append(Curve(factors @ frame, weights))
    return curves


def _spans(entity: Spline) -> Iterator[Curve]:
    from scipy.interpolate import BSpline, make_interp_spline

    if entity.closed and not len(entity.control_points):  # ezdxf would leave it open.
        points = np.array(entity.fit_points)
        if np.allclose(points[0], points[-1], rtol=0, atol=1e-9 * np.ptp(points, axis=0).max()):
            points = points[:-1]
        rows = _homogeneous(np.vstack([points, points[0]]), 1.0)
        stations = np.append(0, np.linalg.norm(np.diff(rows, axis=0), axis=1).cumsum())
        spline = make_interp_spline(stations, rows, bc_type="periodic")
    else:
        tool = entity.construction_tool()
        points = np.array([point.xyz for point in tool.control_points])
        rows = _homogeneous(points, np.reshape(tool.weights() or 1.0, (-1, 1)))
        spline = BSpline(tool.knots(), rows, tool.degree)
    for low, high in pairwise(np.unique(spline.t[spline.k : -spline.k])):
        span = Curve.through(spline(np.linspace(low, high, spline.k + 1)))
        yield Curve(points[0] + span.points, span.weights)


def _homogeneous(points: Floats, weights: Floats | float) -> Floats:
    """The rows (w x, w), with x measured from the first point."""
    return np.column_stack([points - points[0], np.ones(len(points))]) * weights
