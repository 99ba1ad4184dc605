// A bracket with a rounded arm and a bore. To mesh it again: gmsh -2 -order 2 bracket.geo
Point(1) = {0, 0, 0}; Point(2) = {3, 0, 0}; Point(3) = {3, 0.6, 0}; Point(4) = {3, 1.2, 0};
Point(5) = {0.8, 1.2, 0}; Point(6) = {0.8, 2.5, 0}; Point(7) = {0, 2.5, 0}; Point(8) = {3.6, 0.6, 0};
Point(9) = {3.3, 0.6, 0}; Point(10) = {2.7, 0.6, 0};
Line(1) = {1, 2}; Circle(2) = {2, 3, 8}; Circle(3) = {8, 3, 4}; Line(4) = {4, 5};
Line(5) = {5, 6}; Line(6) = {6, 7}; Line(7) = {7, 1};
Circle(8) = {9, 3, 10}; Circle(9) = {10, 3, 9};
Curve Loop(1) = {1:7}; Curve Loop(2) = {8, 9};
Plane Surface(1) = {1, 2};
Physical Curve("rim", 1) = {1:7};
Physical Curve("bore", 2) = {8, 9};
Physical Surface("part", 3) = {1};
Mesh.CharacteristicLengthMax = 0.4;
Mesh.MinimumCirclePoints = 16;
