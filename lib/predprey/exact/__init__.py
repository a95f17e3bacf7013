"""Exact algebra that knows nothing of maps: polynomials, factors, signs and elimination."""
