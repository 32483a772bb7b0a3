"""The irreducible solutions of a user's own system."""
