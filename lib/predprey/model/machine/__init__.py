"""Formulas as machine code, for work that repeats them many times.

``program`` turns formulas into arithmetic on the values of ``ir``, or on the numbers of ``wide``,
and ``compiler`` compiles the result. ``tapes`` uses them for a forced model's period, and
:mod:`predprey.simulation` for orbits.
"""
