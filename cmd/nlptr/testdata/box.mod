# The largest open box that a sheet of a given area makes.
param area default 12;
param tallest default 5;
var width >= 0, := 1;
var height >= 0, <= tallest, := 1.5;
maximize volume: width^2 * height;
subject to sheet: width^2 + 4*width*height <= area;
