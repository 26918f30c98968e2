# Follow a curved valley to its lowest point: problem 6 of Hock and Schittkowski.
var x := -1.2;
var y := 1;

minimize f: (1 - x)^2;
subject to valley: 10*(y - x^2) = 0;
