"""Migration and aperture planning, on arrays."""
