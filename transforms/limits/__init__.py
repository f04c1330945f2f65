"""Test results against emission limits."""
