// An L-shaped floor of three bays, with a stair opening. Lengths are in metres.
DefineConstant[
  span = {6.0, Name "Floor/Bay along x", Min 4, Max 9, Step 0.25},
  depth = {5.0, Name "Floor/Bay along y", Min 4, Max 8, Step 0.25},
  stair = {2.5, Name "Floor/Stair length", Min 1, Max 3, Step 0.25}
];
Mesh.MeshSizeMax = 1.25;

// The outline, anticlockwise from the south-west corner.
Point(1) = {0, 0, 0};
Point(2) = {2 * span, 0, 0};
Point(3) = {2 * span, depth, 0};
Point(4) = {span, depth, 0};
Point(5) = {span, 2 * depth, 0};
Point(6) = {0, 2 * depth, 0};
Point(7) = {0, depth, 0};
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7};

// The opening, near the north-west corner.
Point(11) = {0.75, 2 * depth - 2, 0};
Point(12) = {0.75 + stair, 2 * depth - 2, 0};
Point(13) = {0.75 + stair, 2 * depth - 0.75, 0};
Point(14) = {0.75, 2 * depth - 0.75, 0};
For i In {1:4}
  Line(10 + i) = {10 + i, 11 + i % 4};
EndFor
Curve Loop(2) = {11:14};

Plane Surface(1) = {1, 2};

// The beam runs from the west wall over both columns; its inner half is embedded in the slab.
Line(20) = {7, 4};
Curve{20} In Surface{1};

Physical Surface("slab") = {1};
Physical Curve("walls") = {1, 5, 6, 7};
Physical Curve("beam") = {20, 3};
Physical Point("columns") = {3, 4};
