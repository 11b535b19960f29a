"""The land set by PyLops's MDD, in 30 iterations: UP.rsf DOWN.rsf OUT.rsf."""

import sys

import numpy as np
from pylops.waveeqprocessing import MDD

import vsm
from vsm.dsp.tapers import edge_taper
from vsm.dsp.wavelet import ricker


def main(up_file: str, down_file: str, result_file: str) -> None:
    (up, axes), (down, _) = vsm.read_survey(up_file), vsm.read_survey(down_file)
    weights = np.sqrt(edge_taper(axes.shot.n, 15)).astype(np.float32)[:, None, None]
    scale = weights / down.std()
    step, samples = axes.time.step, axes.time.n
    # The negative times that it adds keep the convolution from wrapping around.
    response = MDD(
        down * scale,
        up * scale,
        dt=step,
        dr=axes.receiver.step,
        nfmax=round(90 * step * (2 * samples - 1)),
        wav=ricker(step * np.arange(-20, 21), 30).astype(np.float32),
        twosided=True,
        add_negative=True,
        fftengine="scipy",
        iter_lim=30,
    )
    vsm.write_rsf(result_file, response[..., samples - 1 :])


if __name__ == "__main__":
    main(*sys.argv[1:])
