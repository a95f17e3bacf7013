"""How exact work gives up: a problem is beyond its method, or beyond its budget."""

EXHAUSTED = "the work budget ran out"


class Undecided(Exception):
    """No answer was reached. The message says why, and ``brief`` says so in a few words."""

    brief: str


class Beyond(Undecided):
    """The problem holds something that the method cannot express."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"beyond the method: {cause}")
        self.brief = cause


class Exhausted(Undecided):
    """The problem could be settled with more work."""

    brief = EXHAUSTED

    def __init__(self, cause: str) -> None:
        super().__init__(f"{EXHAUSTED}: {cause}")
