"""The optional IMU, as one more source of the tracker. Nothing here is public.

The samples   _screen drops the invalid and the stuck ones, and spikes. _stream times the others,
              with _offset
Alignment     _alignment gathers motion, and _wahba finds the mounting and the delay in it
The filter    _filter, on _states, _motion, _measurement and _noise. _prediction reads it out
The source    _runner steps the filter. _source starts, judges and restarts it. _health tells of it
The tick      _aiding is what the tracker calls. It reports through _fusion, which
              weighs with _velocity_weight
"""

__all__: list[str] = []
