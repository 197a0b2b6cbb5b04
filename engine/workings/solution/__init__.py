"""Runs the parts of a case through their studies."""
