# The cheapest closed can that holds a litre and fits a shelf. Lengths are in cm.
param pi := 4*atan(1);
param volume default 1000;
param lid_cost default 2;    # per cm², relative to the wall

var radius >= 1, := 12;
var height >= 1, := 2;

minimize cost: 2*pi*radius*(height + lid_cost*radius);
subject to holds: pi*radius^2*height = volume;
subject to shelf: height <= 15;
