// An L-shaped floor of three bays, with a stair opening. Lengths are in metres.
DefineConstant[
  span = {6.0, Name "Floor/Bay along x", Min 4, Max 9, Step 0.25},
  depth = {5.0, Name "Floor/Bay along y", Min 4, Max 8, Step 0.25},
  stair = {2.5, Name "Floor/Stair length", Min 1, Max 3, Step 0.25}
];
Mesh.MeshSizeMax = 1.25;

// The outline, anticlockwise from the south-west corner.
Point(1) = {0, 0, 0};
Point(2) = {span, 0, 0};
Point(3) = {2 * span, 0, 0};
Point(4) = {2 * span, depth, 0};
Point(5) = {span, depth, 0};
Point(6) = {span, 2 * depth, 0};
Point(7) = {0, 2 * depth, 0};
Point(8) = {0, depth, 0};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor

// The opening, near the north-west corner.
Point(11) = {0.75, 2 * depth - 2, 0};
Point(12) = {0.75 + stair, 2 * depth - 2, 0};
Point(13) = {0.75 + stair, 2 * depth - 0.75, 0};
Point(14) = {0.75, 2 * depth - 0.75, 0};
For i In {1:4}
  Line(10 + i) = {10 + i, 11 + i % 4};
EndFor

// The bays, and the two lines between them.
Line(20) = {8, 5};
Line(21) = {2, 5};
Curve Loop(1) = {1, 21, -20, 8};
Curve Loop(2) = {2, 3, 4, -21};
Curve Loop(3) = {20, 5, 6, 7};
Curve Loop(4) = {11:14};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Plane Surface(3) = {3, 4};

Physical Surface("slab") = {1:3};
Physical Surface("west") = {1};
Physical Surface("east") = {2};
Physical Surface("north") = {3};
Physical Curve("walls") = {1, 2, 6, 7, 8};
Physical Curve("beam") = {20, 4};  // from the west wall over both columns
Physical Point("columns") = {4, 5};
