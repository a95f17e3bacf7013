"""The limits on a statement and on the work spent on it. Verdicts rest on counts alone."""

DIMENSION = 3
#: The numbers, names and operations of a condition, once its definitions are written out.
CONDITION_SIZE = 20_000
COMPARISONS = 300
DEFINITION_DEPTH = 15
#: Roots, exponentials and logarithms, each of which becomes one more unknown.
AUXILIARIES = 12
#: The cases into which ``abs``, ``min`` and ``max`` divide one comparison.
PIECES = 32
#: The degree of a polynomial that is put to the solver, and of one that gives an example's value.
DEGREE = 60
ROOT_DEGREE = 24
CASES = 100
#: The solver's own units of work for each attempt on a case. Its time on one case varies greatly
#: with the order of the unknowns, so many short attempts settle more than one long one.
ATTEMPTS = (20_000,) * 4 + (150_000,) * 10
#: The solver's work on one statement, over all its cases and attempts.
WORK = 6_000_000
WORK_ON_ANY_MATRIX = 500_000
#: The seeded points that are tried in a case which the first attempt leaves open.
SAMPLES = 1_500
#: The solver's work on each try at a smaller counterexample.
SHRINKING = 20_000
#: How often bounds on an exponential are tightened around a spurious counterexample.
REFINEMENTS = 8
#: z3 does not count all its arithmetic on long numbers. So that this cannot hang a run, a single
#: attempt that takes a hundred times as long as usual ends the statement as undecided.
STALLED_SECONDS = 20
