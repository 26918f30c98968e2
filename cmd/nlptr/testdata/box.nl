g3 1 1 0	# box.mod with its defaults
 2 1 1 0 0
 1 1
 0 0
 2 2 2
 0 0 0 1
 0 0 0 0 0
 2 2
 0 0
 0 0 0 0 0
C0
o0
o5
v0
n2
o2
o2
n4
v0
v1
O0 1
o2
o5
v0
n2
v1
x2
0 1
1 1.5
r
1 12
b
2 0
0 0 5
k1
1
J0 2
0 0
1 0
G0 2
0 0
1 0
