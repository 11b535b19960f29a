"""Comparing a monitor with its base: common traces, alignment and repeatability."""
