"""Mesh to stresses: material, assembly, linear solver, stepping and recovery."""
