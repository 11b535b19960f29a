"""Virtual-source data by their definition, in the time domain and in double precision."""

import numpy as np


def direct_terms(incident, data, lags):
    """``(source, shot, receiver, lag)``: Σ_t incident[k, a, t] · data[k, b, t + lag]."""
    incident, data = np.asarray(incident, float), np.asarray(data, float)
    out = np.zeros((incident.shape[1], *data.shape[:2], len(lags)))
    for i, lag in enumerate(lags):
        start, stop = max(0, -lag), min(incident.shape[2], data.shape[2] - lag)
        if stop > start:
            pair = incident[..., start:stop], data[..., start + lag : stop + lag]
            out[..., i] = np.einsum("kat,kbt->akb", *pair)
    return out


def direct_sum(incident, data, lags, weights=1.0):
    """The sum over shots, with `weights` that broadcast to ``(source, shot, receiver)``."""
    return (direct_terms(incident, data, lags) * np.asarray(weights)[..., None]).sum(axis=1)
