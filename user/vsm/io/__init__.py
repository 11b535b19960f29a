"""RSF, SEG-Y, SU and SEG-2 files, and tables of geometry and picks."""
