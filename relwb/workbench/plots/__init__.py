"""Drawings of networks, curves and signatures, in one style."""
