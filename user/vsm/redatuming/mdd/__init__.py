"""Multidimensional deconvolution: `response` poses the equations, and `solver` solves them.

`sums` forms their two products from the shots. `modes` is the slow and general way to solve them,
which also finds the damping.
"""
