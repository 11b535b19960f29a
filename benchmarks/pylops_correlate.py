"""The benchmark job by PyLops's MDC adjoint, at its quickest: INCIDENT.rsf DATA.rsf OUT.rsf."""

import os
import sys

import numpy as np
import scipy.fft
from pylops.waveeqprocessing import MDC

import vsm


def main(incident_file: str, data_file: str, result_file: str) -> None:
    workers = os.cpu_count()
    incident, axes = vsm.read_survey(incident_file)
    shots, receivers, samples = axes.shape
    length = scipy.fft.next_fast_len(2 * samples - 1, real=True)
    kernel = scipy.fft.rfft(incident.transpose(2, 0, 1), length, axis=0, workers=workers)
    del incident
    operator = MDC(
        kernel,
        nt=length,
        nv=receivers,
        twosided=False,
        fftengine="scipy",
        saveGt=False,
        usematmul=True,
        prescaled=True,
        workers=workers,
    )
    padded = np.zeros((length, shots, receivers), np.float32)
    padded[:samples] = vsm.read_survey(data_file)[0].transpose(2, 0, 1)
    result = operator.rmatvec(padded.ravel()).reshape(length, receivers, receivers)
    vsm.write_rsf(result_file, result[:samples].transpose(1, 2, 0))


if __name__ == "__main__":
    main(*sys.argv[1:])
