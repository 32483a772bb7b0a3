"""Cutting planes from group relaxations, each proved against the original rows."""
