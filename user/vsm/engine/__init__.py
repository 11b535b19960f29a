"""Running the cores in blocks: threads, a memory budget, checkpoints and clusters."""
