# RotorPy's Hummingbird, as `dems fly` flies it. The thrust is from its data sheet.
/**:
  ros__parameters:
    vehicle:
      mix: [0.0, 0.0, 0.0, 0.0]
      gain: 0.0
      feedback: false
    thrust:
      exponent: 2.0
      hover: 469.2
      limits: [0.0, 1500.0]
      lag: 0.03
      up: [0.010454, 0.010454, 0.010454, 0.010454]
