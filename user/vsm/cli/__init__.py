"""What every program shares: parameters, self-documentation, errors and progress."""
