"""A textbook adjustment in dense NumPy. Of the package it uses only a network's records."""

import numpy as np
from scipy import linalg, optimize, stats

ARCSEC = np.pi / 648_000
W_LIMIT = stats.norm.isf(0.0005)
ANGLES = ("direction", "angle", "zenith")


def places(network):
    """x, y and z of each point, with 0 where none is given."""
    return {p.id: np.array([p.x or 0, p.y or 0, p.z or 0], float) for p in network.points}


def computed(sight, at):
    """What an observation would read, in a network whose x is east and whose y is north."""
    east, north, up = at[sight.end] - at[sight.start]
    up += sight.target_height - sight.instrument_height
    if sight.type == "angle":
        back = at[sight.back] - at[sight.start]
        return np.arctan2(east, north) - np.arctan2(back[0], back[1])
    level = np.hypot(east, north)
    return {
        "direction": np.arctan2(east, north),
        "distance": level,
        "slope": np.hypot(level, up),
        "zenith": np.arctan2(level, up),
        "dh": up,
    }[sight.type]


def difference(sights, first, second):
    """One list of readings minus another, with angles brought within half a turn."""
    change = np.subtract(first, second)
    wrapped = (change + np.pi) % (2 * np.pi) - np.pi
    return np.where([sight.type in ANGLES for sight in sights], wrapped, change)


def coordinate_columns(sights, at, unknowns):
    """The derivative of each observation by each (point, axis), by central differences."""
    columns = np.zeros((len(sights), len(unknowns)))
    for column, (point, axis) in enumerate(unknowns):
        step = 1e-3 * np.eye(3)[axis]
        rows = [row for row, s in enumerate(sights) if point in (s.start, s.end, s.back)]
        touched = [sights[row] for row in rows]
        ahead = [computed(s, at | {point: at[point] + step}) for s in touched]
        behind = [computed(s, at | {point: at[point] - step}) for s in touched]
        columns[rows, column] = difference(touched, ahead, behind) / 2e-3
    return columns


class ByHand:
    """Gauss–Newton with one orientation a station. A free network gets the least shifts."""

    def __init__(self, network, errors=0.0, without=(), axes="xy"):
        self.rows = np.setdiff1d(np.arange(len(network.observations)), without)
        self.sights = sights = [network.observations[row] for row in self.rows]
        self.sigmas = np.array([sight.sigma for sight in sights])
        values = (np.array([sight.value for sight in network.observations]) + errors)[self.rows]
        self.at = places(network)
        self.unknowns = [
            (p.id, "xyz".index(axis))
            for p in network.points
            for axis in axes
            if axis not in p.fixed
        ]
        count = len(self.unknowns)
        stations = [s.start if s.type == "direction" else None for s in sights]
        names = [name for name in dict.fromkeys(stations) if name]
        self.sets = np.array([[float(station == name) for name in names] for station in stations])
        firsts = [stations.index(name) for name in names]
        zeros = self.sets @ [computed(sights[row], self.at) - values[row] for row in firsts]
        datum = [
            "xyz"[axis] in network.points[network.ids.index(point)].datum
            for point, axis in self.unknowns
        ]
        datum = np.diag([*datum, *np.zeros(len(names))])

        for _ in range(3):
            A = np.hstack([coordinate_columns(sights, self.at, self.unknowns), -self.sets])
            self.A = A / self.sigmas[:, None]  # whitened, so that P = I
            misfit = difference(sights, values + zeros, [computed(s, self.at) for s in sights])
            self.solver = np.linalg.pinv(self.A, 1e-10)
            free = linalg.null_space(self.A, 1e-10)
            self.solver -= free @ np.linalg.pinv(datum @ free) @ datum @ self.solver
            step = self.solver @ (misfit / self.sigmas)
            for (point, axis), change in zip(self.unknowns, step[:count], strict=True):
                self.at[point][axis] += change

        self.xy = np.array(list(self.at.values()))[:, :2]
        self.Q = (self.solver @ self.solver.T)[:count, :count]
        self.r = 1 - np.diag(self.A @ self.solver)
        self.dof = round(self.r.sum())
        residuals = self.A @ step - misfit / self.sigmas
        self.vtpv = residuals @ residuals
        self.w = residuals / np.sqrt(np.where(self.r > 1e-8, self.r, np.nan))
        self.tau = self.w / np.sqrt(self.vtpv / self.dof or np.nan)
        self.u_t = self.sets @ (1 / self.sets.sum(axis=0))  # for equal weights within a set
        self.u_k = 1 - self.r - self.u_t

    def by_point(self, x):
        """East and north of each point, from a vector of unknowns."""
        found = dict(zip(self.unknowns, x, strict=False))
        return np.array([[found.get((point, axis), 0) for axis in (0, 1)] for point in self.at])

    def shift(self, row, sigmas):
        """How an error of so many σ in one row changes the coordinates that are unknown."""
        return sigmas * self.solver[: len(self.unknowns), row]

    def covariances(self):
        """The 2 × 2 covariance matrix of each point that is not fixed, by its name."""
        firsts = {point: k for k, (point, axis) in enumerate(self.unknowns) if axis == 0}
        return {point: self.Q[k : k + 2, k : k + 2] for point, k in firsts.items()}


def tau_limit(alpha, dof):
    """Pope's limit, from Student's."""
    t = stats.t.isf(alpha / 2, dof - 1)
    return t * np.sqrt(dof / (dof - 1 + t**2))


def detectable_shift(alpha0=0.001, power=0.8):
    """√λ₀."""
    return stats.norm.isf(alpha0 / 2) + stats.norm.ppf(power)


def limit_for_power(dof, noncentrality, power=0.8):
    """The limit of χ² that a form with this non-centrality exceeds with this chance."""
    return optimize.brentq(lambda c: stats.ncx2.sf(c, dof, noncentrality) - power, 1e-9, 900)
