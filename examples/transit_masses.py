"""Recovers two planets' masses from made-up transit times. It needs `pip install emcee`."""

import emcee
import numpy as np
from numpy.typing import NDArray

import kickdrift

Array = NDArray[np.float64]

TRUE_MASSES = np.array([3e-5, 6e-5])
NOISE = 60 / 86400  # A minute, in days.
WALKERS = 32
SYSTEM = {
    "system": {"units": "au-day-msun"},
    "parameters": {"mb": 3e-5, "mc": 6e-5},
    "body": [
        {"name": "star", "m": 1},
        {"name": "b", "m": "mb", "period": 10, "e": 0.03, "inc": 89.5, "peri": 40},
        {"name": "c", "m": "mc", "period": 20.4, "e": 0.05, "inc": 89, "peri": 200},
    ],
    "integrate": {"split": "kepler", "corrector": 5, "dt": 0.4, "t_end": 1500},
    "output": {"transits": True},
}


def fit(steps: int = 300) -> Array:
    """Samples of the two masses."""
    model = kickdrift.prepare(SYSTEM, inputs=["mb", "mc"], variables=["transit_time"])

    def transit_times(masses: Array) -> Array:
        return model(mb=masses[:, 0], mc=masses[:, 1])["transit_time"]

    random = np.random.default_rng(1)
    observed = transit_times(TRUE_MASSES[np.newaxis])[0]
    observed += random.normal(0, NOISE, observed.shape)
    seen = observed < 1480  # Later ones could leave the run as the masses change.

    def log_probability(masses: Array) -> Array:
        misfit = (transit_times(abs(masses))[:, seen] - observed[seen]) / NOISE
        is_allowed = (masses > 0).all(axis=1) & np.isfinite(misfit).all(axis=1)
        return np.where(is_allowed, -0.5 * (misfit**2).sum(axis=1), -np.inf)

    sampler = emcee.EnsembleSampler(WALKERS, 2, log_probability, vectorize=True)
    start = emcee.State(
        random.uniform(1e-5, 1e-4, (WALKERS, 2)), random_state=np.random.RandomState(1).get_state()
    )
    sampler.run_mcmc(start, steps)
    return np.asarray(sampler.get_chain(discard=2 * steps // 3, flat=True))


if __name__ == "__main__":
    for name, samples, truth in zip("bc", fit().T, TRUE_MASSES, strict=True):
        print(f"{name}: {samples.mean():.3e} +- {samples.std():.1e} Suns; it was {truth:.3e}")
