package problems

// Williamson returns the 52 rows of Williamson's Tables 6.2 and 6.3. They count
// the iterations of VF02AD, NPSOL, DNCONG, NDIM (Celis's code) and NLPTR.
func Williamson() []Run {
	row := tableOf("VF02AD", "NPSOL", "DNCONG", "NDIM", "NLPTR")
	return []Run{
		row(hs6(), []float64{-1.2, 1}, blank, 13, 9, blank, 13),
		row(hs6(), []float64{-2, 4}, blank, 10, 10, blank, 16),
		row(hs26(), []float64{-2.6, 2, 2}, blank, 40, 20, blank, 17),
		row(hs26(), []float64{0, 0, 0}, blank, 42, 10, blank, 19),
		row(hs26(), []float64{-1, -1, -1}, blank, 41, 20, blank, 19),
		row(hs26(), []float64{1, -1, 1}, blank, 57, 17, blank, 18),
		row(hs26(), []float64{5, -5, 5}, blank, 77, 32, blank, 25),
		row(hs27(), []float64{2, 2, 2}, blank, 18, 21, blank, 15),
		row(hs27(), []float64{1, 4, 2}, blank, 22, 23, blank, 17),
		row(hs27(), []float64{1, 4, 4}, blank, 27, 25, blank, 34),
		row(hs27(), []float64{-4, -2, -1}, blank, 22, 37, blank, 18),
		row(hs27(), []float64{0, 2, 2}, blank, 14, 16, blank, 10),
		row(hs27(), []float64{-10, -10, -10}, blank, 64, 65, blank, 32),
		row(hs39(), []float64{2, 2, 2, 2}, blank, 12, 12, blank, 11),
		row(hs39(), []float64{0, 2, 0, 0}, blank, 2, 3, blank, 5),
		row(hs39(), []float64{-10, -10, 10, 10}, blank, 37, 37, blank, 14),
		row(hs40(), []float64{0.8, 0.8, 0.8, 0.8}, blank, 6, 6, blank, 3),
		row(hs40(), []float64{-1, -1, -1, -1}, blank, 45, 36, blank, 12),
		row(hs40(), []float64{-2, -4, -4, -2}, blank, 30, 16, blank, 14),
		row(hs40(), []float64{1, 0, -1, 0}, blank, 12, 26, blank, 7),
		row(hs40(), []float64{-2, -4, 6, 2}, blank, 27, 24, blank, 14),
		row(hs40(), []float64{0, -0.5, 1, 0}, blank, Failed, Failed, blank, 13),
		row(hs60(), []float64{2, 2, 2}, 7, 8, 10, 12, 7),
		row(hs60(), []float64{11, 12, 13}, 19, 22, 18, 24, 11),
		row(hs60(), []float64{2.7, 2.9, 3.8}, 10, 11, 15, 19, 7),
		row(hs60(), []float64{1.4, 1.5, 1.9}, blank, 7, 7, blank, 4),
		row(hs60(), []float64{1, 2, 3}, 10, 11, 9, 17, 6),
		row(hs60(), []float64{1.5, 1.5, 1.5}, 6, 7, 9, 15, 4),
		row(hs60(), []float64{10, 10, 10}, 17, 18, 19, 23, 11),
		row(hs60(), []float64{27, 29, 38}, 36, 22, 23, 27, 15),
		row(hs60(), []float64{1, 1, 1}, blank, 8, 8, blank, 6),
		row(hs77(), []float64{2, 2, 2, 2, 2}, 15, 14, 15, 12, 9),
		row(hs77(), []float64{10, 10, 10, 10, 10}, Failed, Failed, 61, 21, 17),
		row(hs77(), []float64{-3, -3, 3, 9, 0}, 21, Failed, 26, 21, 10),
		row(hs77(), []float64{-1, 8, 3, 3, 0}, 18, 15, 20, 17, 8),
		row(hs77(), []float64{4, 3, 7, -5, -3}, Failed, Failed, 39, 21, Failed),
		row(hs77(), []float64{-1, 3, -0.5, -2, -3}, Failed, Failed, Failed, 18, 335),
		row(hs77(), []float64{12, 13, 14, 15, 7}, 50, Failed, 70, 21, 21),
		row(hs77(), []float64{-2, -2, -2, -2, -2}, 39, Failed, 41, Failed, 124),
		row(hs77(), []float64{1, 1, 1, 1, 1}, 13, 13, 13, 12, 7),
		row(hs78(), []float64{-2, 1.5, 2, -1, -1}, blank, 10, 8, blank, 4),
		row(hs78(), []float64{-1, 1.5, 2, -1, -2}, 10, 14, 11, 5, 5),
		row(hs78(), []float64{-10, 10, 10, -10, -10}, 21, 21, 13, 9, 7),
		row(hs78(), []float64{-1, 2, 1, -2, -2}, 9, 9, 10, 6, 5),
		row(hs78(), []float64{-1, -1, -1, -1, -1}, 9, 11, 9, 5, 5),
		row(hs78(), []float64{-2, 2, 2, 2, 2}, 7, 16, 8, 5, 5),
		row(hs79(), []float64{2, 2, 2, 2, 2}, 9, 10, 9, 4, 4),
		row(hs79(), []float64{-1, 3, -0.5, -2, -3}, 10, 8, 10, 4, 4),
		row(hs79(), []float64{-1, 2, 1, -2, -2}, 16, 19, 20, 5, 7),
		row(hs79(), []float64{1, 1, 1, 1, 1}, 8, 9, 8, 4, 4),
		row(hs79(), []float64{10, 10, 10, 10, 10}, 18, 21, 19, 14, 18),
		row(hs79(), []float64{-2, -2, -2, -2, -2}, 18, 20, 25, 11, 8),
	}
}

// Celis returns the 32 rows of Celis's Table 1. They count the iterations of
// VF02AD, NPSOL and SQPQC; the last two were stopped after 50 on hs26. The last
// start is the one given with the problem, as Table 1 misprints it.
func Celis() []Run {
	row := tableOf("VF02AD", "NPSOL", "SQPQC")
	return []Run{
		row(hs60(), []float64{2, 2, 2}, 7, 8, 12),
		row(hs60(), []float64{2.7, 2.9, 3.8}, 10, 13, 19),
		row(hs60(), []float64{27, 29, 38}, 36, 27, 27),
		row(hs60(), []float64{10, 10, 10}, 17, 21, 23),
		row(hs60(), []float64{11, 12, 15}, 19, 26, 24),
		row(hs60(), []float64{1, 2, 3}, 10, 13, 17),
		row(hs60(), []float64{1.5, 1.5, 1.5}, 6, 8, 15),
		row(hs77(), []float64{2, 2, 2, 2, 2}, 15, 16, 12),
		row(hs77(), []float64{1, 1, 1, 1, 1}, 13, 13, 12),
		row(hs77(), []float64{10, 10, 10, 10, 10}, Failed, Failed, 21),
		row(hs77(), []float64{-3, -3, 3, 9, 0}, 21, Failed, 21),
		row(hs77(), []float64{-1, 8, 3, 3, 0}, 18, 17, 17),
		row(hs77(), []float64{4, 3, 7, -5, -3}, Failed, Failed, 21),
		row(hs77(), []float64{-1, 3, -0.5, -2, -3}, Failed, 75, 18),
		row(hs77(), []float64{12, 13, 14, 15, 7}, 50, Failed, 21),
		row(hs77(), []float64{-2, -2, -2, -2, -2}, 39, Failed, Failed),
		row(hs79(), []float64{2, 2, 2, 2, 2}, 9, 12, 4),
		row(hs79(), []float64{1, 1, 1, 1, 1}, 8, 10, 4),
		row(hs79(), []float64{10, 10, 10, 10, 10}, 18, 22, 14),
		row(hs79(), []float64{-2, -2, -2, -2, -2}, 18, 20, 11),
		row(hs79(), []float64{-1, 3, -0.5, -2, -3}, 10, 8, 4),
		row(hs79(), []float64{-1, 2, 1, -2, -2}, 16, 21, 5),
		row(hs78(), []float64{-1, 1.5, 2, -1, -2}, 10, 9, 5),
		row(hs78(), []float64{-10, 10, 10, -10, -10}, 21, 86, 9),
		row(hs78(), []float64{-1, 2, 1, -2, -2}, 9, 12, 6),
		row(hs78(), []float64{-1, -1, -1, -1, -1}, 9, 11, 5),
		row(hs78(), []float64{-2, 2, 2, 2, 2}, 7, 17, 5),
		row(boggsTolle(), []float64{2, 2}, 7, 8, 8),
		row(boggsTolle(), []float64{20, 20}, 13, 15, 13),
		row(boggsTolle(), []float64{50, 50}, 16, 18, 14),
		row(hs26(), []float64{2.4, 0.5, 0}, 16, 50, 50),
		row(hs26(), []float64{10, -10, 10}, 26, 50, 50),
	}
}

// blank is an entry that a table leaves empty.
const blank = -2

// tableOf returns a function that makes the rows of a table with these columns.
func tableOf(columns ...string) func(c Case, start []float64, counts ...int) Run {
	return func(c Case, start []float64, counts ...int) Run {
		published := make(map[string]int, len(columns))
		for k, count := range counts {
			if count != blank {
				published[columns[k]] = count
			}
		}
		return Run{Case: c, Start: start, Published: published}
	}
}
