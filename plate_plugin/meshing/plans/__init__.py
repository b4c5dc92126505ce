"""DXF plans: from the layers of a drawing to geometry that gmsh can mesh."""
