"""Rounds of cutting planes, each proved against the original rows."""
