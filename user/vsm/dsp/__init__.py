"""Signal processing: transforms, tapers, interpolation, wavelets and matrix products."""
