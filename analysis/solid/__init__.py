"""The solid check: a finite cell model of a closed mesh, on quadratic B-splines."""
