"""The widgets of the lessons. Each wires controls to a computation and a picture."""

from geoteach.lazy import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "blunder": "BlunderExplorer",
        "hypotheses": "HypothesisExplorer",
        "line_fit": "LineFitExplorer",
        "error_split": "ErrorSplitExplorer",
        "misclosures": "MisclosureExplorer",
        "global_test": "GlobalTestExplorer",
        "nomogram": "NomogramExplorer",
        "tau": "TauExplorer",
        "groups": "GroupExplorer",
        "strategy": "StrategyExplorer",
        "reliability": "ReliabilityExplorer",
        "outlier": "OutlierExplorer",
        "robust": "RobustExplorer",
        "premium": "PremiumExplorer",
        "strain": "StrainExplorer",
        "design": "DesignExplorer",
        "rounds": "RoundsExplorer",
        "updating": "UpdatingExplorer",
        "success": "SuccessExplorer",
        "own_network": "NetworkExplorer",
    },
)
