"""The vertices of Gomory's corner polyhedron: the convex hull of one congruence's solutions."""
