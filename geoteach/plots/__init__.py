"""Drawing results on a given Axes, in the look of the course."""

from geoteach.lazy import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "style": "use_style BLUE ORANGE GREEN RED PURPLE SKY GREY INK",
        "bars": "StatisticBars",
        "maps": "NetworkMap",
    },
)
