"""Finding blunders in survey networks, and knowing how far to trust the result.

Every public name is loaded when it is first used, so that ``import geoteach`` is quick.
"""

from geoteach.lazy import lazy_exports

__version__ = "0.1.0"

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "errors": "InputError UndeterminedError ConvergenceError",
        "files.reading": "read_network",
        "network.records": "Point Observation Correlation",
        "network.network": "Network",
        "estimation.model": "LinearModel",
        "adjusting.network_result": "adjust",
        "adjusting.analysis": "analyse",
        "quality.levels": "b_method noncentrality significance power_of_test sidak "
        "critical_w critical_tau critical_chi2",
        "quality.tau": "tau",
        "quality.premium": "premium protection critical_for_premium",
        "network.strain": "strain",
        "adjusting.misclosures": "misclosures",
        "course.exercises": "Exercise",
    },
    modules="datasets design monitoring plots robust sequential simulation units widgets",
)
