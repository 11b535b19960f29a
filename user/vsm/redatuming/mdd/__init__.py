"""Multidimensional deconvolution: `response` poses the equations, and `solver` solves them."""
