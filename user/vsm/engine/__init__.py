"""Running the methods on data larger than memory: passes, checkpoints and clusters."""
