"""What stands behind `vsm.proj`: SCons rules for programs, Python steps and papers."""
