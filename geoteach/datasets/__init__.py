"""The networks of the course. Each says whether it is reconstructed or simulated."""

from geoteach.lazy import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "stored": "lohmuehle folder",
        "grids": "grid",
        "loops": "levelling_loops",
        "spatial": "spatial_network",
        "layouts": "planned_layout",
        "arch": "arch_dam",
        "terrains": "terrain",
        "photos": "photo_block",
        "trials": "horizontal_network levelling_network gps_network",
    },
)
