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
