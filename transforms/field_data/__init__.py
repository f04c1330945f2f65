"""Recomputing a test from its field and laboratory data, and auditing the tester's arithmetic."""
