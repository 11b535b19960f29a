"""Preparing the recorded fields: gates, picks, separation, rotation and shot signatures."""
