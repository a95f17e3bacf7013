"""Layer 3: what a paper prints, set against what is computed.

A name is imported when it is first used, so that results can be read without sympy or the prover.
"""

from typing import TYPE_CHECKING

from predprey.lazy import on_first_use

if TYPE_CHECKING:
    from predprey.claims.claim import Claim as Claim
    from predprey.claims.compare import matches as matches
    from predprey.claims.compare import same_formula as same_formula
    from predprey.claims.evidence import Evidence as Evidence
    from predprey.claims.evidence import random_models as random_models
    from predprey.claims.evidence import trial as trial
    from predprey.claims.ledger import ClaimError as ClaimError
    from predprey.claims.ledger import Ledger as Ledger
    from predprey.claims.paper import Paper as Paper
    from predprey.claims.result import Result as Result
else:
    __all__, __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "claim": ["Claim"],
            "compare": ["matches", "same_formula"],
            "evidence": ["Evidence", "random_models", "trial"],
            "ledger": ["ClaimError", "Ledger"],
            "paper": ["Paper"],
            "result": ["Result"],
        },
    )
