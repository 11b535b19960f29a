"""What a job may use of the machine: threads, memory and compiled loops."""
