"""The search in any finite abelian group."""
