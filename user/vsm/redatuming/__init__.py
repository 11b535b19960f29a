"""Turning receivers into sources: correlation, deconvolution and radiation patterns."""
