"""Readers of problems and plans, one module for each format."""
