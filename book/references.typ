// The works that more than one paper cites.

#let bakulin2004 = [Bakulin, A., and R. Calvert, 2004, Virtual source: New method for imaging and 4D below
  complex overburden: _74th Annual International Meeting, SEG, Expanded Abstracts_, 2477–2480.]
#let bakulin2005 = [Bakulin, A., and R. Calvert, 2005, Virtual shear source: A new method for shear-wave
  seismic surveys: _75th Annual International Meeting, SEG, Expanded Abstracts_, 2633–2636.]
#let bakulin2006 = [Bakulin, A., and R. Calvert, 2006, The virtual source method: Theory and case study:
  _Geophysics_, *71*, no. 4, SI139–SI150.]
#let kragh2002 = [Kragh, E., and P. Christie, 2002, Seismic repeatability, normalized rms, and
  predictability: _The Leading Edge_, *21*, 640–647.]
#let mehta2007 = [Mehta, K., A. Bakulin, J. Sheiman, R. Calvert, and R. Snieder, 2007, Improving the virtual
  source method by wavefield separation: _Geophysics_, *72*, no. 4, V79–V86.]
#let amundsen2001 = [Amundsen, L., 2001, Elimination of free-surface related multiples without need of
  the source wavelet: _Geophysics_, *66*, no. 1, 327–341.]
#let wapenaar2011 = [Wapenaar, K., J. van der Neut, E. Ruigrok, D. Draganov, J. Hunziker, E. Slob,
  J. Thorbecke, and R. Snieder, 2011, Seismic interferometry by crosscorrelation and by
  multi-dimensional deconvolution: A systematic comparison: _Geophysical Journal International_, *185*,
  1335–1364.]
