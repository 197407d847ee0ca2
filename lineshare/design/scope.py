"""What a method may be given."""

from typing import NamedTuple

from lineshare.design.parameters import Parameters
from lineshare.model.features import Features
from lineshare.model.solve import Method, SolveRequest


class Scope(NamedTuple):
    """The features that a method has been taught. It declines a request with any other."""

    method: Method
    handles: Features | None = None
    """With these, whatever it finds is valid. None for a method that reads the forms, and so takes any."""
    exact_for: Features = frozenset()
    """With these, it also misses nothing, so that finding no better plan is a proof."""

    def accepts(self, request: SolveRequest, parameters: Parameters) -> bool:
        """Whether the method may be used on the request."""
        return self.method in parameters.methods and (
            self.handles is None or request.features <= self.handles
        )

    def is_exact(self, request: SolveRequest, parameters: Parameters) -> bool:
        """Whether the method may be used, and can settle the request alone."""
        return self.accepts(request, parameters) and request.features <= self.exact_for
