"""Reliability, validity, effects and fit: pure functions of the estimates."""
