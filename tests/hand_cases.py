"""The register of studies that are solved by hand."""

CASES = {}


def case(cost, *parts):
    """A part is a constraint, a cost term, or "variable.low" or "variable.high" for a bound."""

    def register(make):
        CASES[make.__name__] = (make, cost, parts)
        return make

    return register
