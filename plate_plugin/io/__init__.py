"""File formats: model files and workbooks in; VTU, gmsh views, tables and JSON out."""
