"""How often the tests succeed, found by simulating many samples of one network."""

from geoteach.simulation.hekimoglu import Hekimoglu
from geoteach.simulation.limits import critical_maximum, identifiable_errors
from geoteach.simulation.rates import success_rates
from geoteach.simulation.snooper import Snooper

__all__ = ["Hekimoglu", "Snooper", "critical_maximum", "identifiable_errors", "success_rates"]
