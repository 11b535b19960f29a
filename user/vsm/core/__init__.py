"""Arrays in, arrays out: nothing here knows of files, parameters or SCons."""
