# Written by `dems calibrate`.
/**:
  ros__parameters:
    # The rig. Other settings have their defaults; docs/parameters.md lists them all.
    rate: 100.0
    pose: {topic: "pose", type: "geometry_msgs/msg/PoseStamped", y_up: false}
    motors: {topic: "motors", type: "sensor_msgs/msg/JointState"}
    columns: {position: ["px", "py", "pz"],
      motors: ["motor_motor_m1", "motor_motor_m2", "motor_motor_m3", "motor_motor_m4"],
      gyros: ["imu_gyro_x", "imu_gyro_y", "imu_gyro_z"]}

    # The vehicle. `vehicle` is the axis that pose.axis names.
    vehicle: {mix: [-1.0, -1.0, 1.0, 1.0], gain: 0.00441, lag: 0.05018, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 36240.0, rate_feedback: 4278.0,
      delay: 0.03382}
    pitch.vehicle: {mix: [-1.0, 1.0, 1.0, -1.0], gain: 0.003998, lag: 0.05018, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 27800.0, rate_feedback: 6894.0,
      delay: 0.03333}
    yaw.vehicle: {mix: [-1.0, 1.0, -1.0, 1.0], gain: 7.345e-05, lag: 0.09612, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 18430.0, rate_feedback: 1124.0,
      delay: 0.05669}
    thrust: {exponent: 2.0, zero: 0.0, hover: 56200.0, limits: [0.0, 1000000000.0], lag: 0.05118,
      up: [8.633e-05, 8.633e-05, 8.633e-05, 8.633e-05], forward: [0.0], left: [0.0],
      axis: [0.0, 0.0, 1.0], centre: [0.0, 0.0, 0.0]}

    # Fitted to 63 s at 100 Hz of B9_trefoil_fast_rep1, B7_oval_slow_rep2.
    # Roll: with feedback. Mix -1 -1 +1 +1, gain 0.00441, lag 0.05018 s.
    # Pitch: with feedback. Mix -1 +1 +1 -1, gain 0.003998, lag 0.05018 s.
    # Yaw: with feedback. Mix -1 +1 -1 +1, gain 7.345e-05, lag 0.09612 s.
    # Thrust: (command - 0) to the power 2, with no saturation seen.
    #
    # docs/results.md has its errors. Pitch comes from a fit of its own to the same flights.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.007, misalignment: 0.02632}
    dems: {p: 4, d: 0, s: 0.02775, process_noise: [0.002197, 0.2238, 0.7801, 61.68],
      output_noise: [0.001516, 187.4], interval: [0.0, 0.0008539, 2.627, 0.000158], s_min: 0.001,
      s_max: 1.0, floor: [0.3363, 0.7125], memory: 3.0}
    dems.pose_only: {process_noise: [0.01364, 0.2604, 0.04895], output_noise: [0.0004452],
      interval: [0.0, 0.001608, 7.02, 0.0004222], floor: [1.146]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.2261, 13.67, 1.863, 1.863],
      output_noise: [3.271e-05, 475.3], interval: [0.0, 0.002266, 3.271, 0.0001968], s_min: 0.001,
      s_max: 0.01476}
    dems_paper.pose_only: {process_noise: [0.01227, 0.3204, 1.069], output_noise: [0.001877],
      interval: [0.0, 0.004844, 6.946, 0.0004178]}
    kf: {process_noise: [0.0256, 0.4382, 6.246, 1956.0], output_noise: [0.00051, 337.2],
      interval: [0.0, 0.0009169, 2.702, 0.0001625]}
    kf.pose_only: {process_noise: [0.05867, 1.482, 0.1055], output_noise: [0.00051],
      interval: [0.0, 0.001624, 7.478, 0.0004498]}
    sa: {process_noise: [0.01468, 0.2025, 3.926, 1155.0], output_noise: [0.00051, 218.5],
      interval: [0.0, 0.0009532, 2.846, 0.0001712],
      ar: [0.28758446376676833, -0.05408555020283011, 0.13063344708029037, -0.025846694030320916, 0.033188739652345575, -0.12222707731552265]}
    sa.pose_only: {process_noise: [0.027, 0.3067, 0.02536], output_noise: [0.00051],
      interval: [0.0, 0.001663, 6.609, 0.0003976],
      ar: [0.2838519052983729, 0.09459317288959697, 0.19483563810804544, 0.09308637690911842, 0.059166428064453415, -0.0030657645708336637]}
    smikf: {process_noise: [0.02391, 0.4726, 7.106, 1953.0], output_noise: [0.00051, 326.0],
      interval: [0.0, 0.0009075, 2.68, 0.0001612], ar: [-0.11724710390800933]}
    smikf.pose_only: {process_noise: [0.06174, 1.792, 0.1208], output_noise: [0.00051],
      interval: [0.0, 0.00162, 7.455, 0.0004484], ar: [-0.11082284234307785]}
    kernel_kf: {process_noise: [0.03873, 0.6443, 9.866, 2845.0], output_noise: [0.001147, 105.4],
      interval: [0.0, 0.0009295, 2.996, 0.0001802], s_min: 0.001, s_max: 1.0, floor: [0.4445, 1.43]}
    kernel_kf.pose_only: {process_noise: [0.08043, 1.656, 0.283], output_noise: [0.0002185],
      interval: [0.0, 0.001539, 6.771, 0.0004073], floor: [2.334]}
    pitch.blend: {delay: 0.004, misalignment: 0.0354}
    pitch.dems: {p: 1, d: 0, s: 0.02096, process_noise: [0.0351, 0.5485, 5.526, 2419.0],
      output_noise: [0.001363, 265.4], interval: [0.0, 0.001938, 1.275, 0.0004383], s_min: 0.001,
      s_max: 1.0, floor: [1.118, 1.546], memory: 3.0}
    pitch.dems.pose_only: {process_noise: [0.1623, 1.818, 0.1259], output_noise: [0.001349],
      interval: [0.0, 0.003039, 2.114, 0.0007267], floor: [1.13]}
    pitch.kf: {process_noise: [0.03839, 0.5411, 5.801, 2726.0], output_noise: [0.001524, 467.4],
      interval: [0.0, 0.001951, 1.284, 0.0004415]}
    pitch.kf.pose_only: {process_noise: [0.1586, 1.779, 0.1221], output_noise: [0.001524],
      interval: [0.0, 0.003066, 2.131, 0.0007324]}
    pitch.sa: {process_noise: [0.04209, 0.6191, 6.413, 3005.0], output_noise: [0.001524, 501.3],
      interval: [0.0, 0.001887, 1.232, 0.0004234],
      ar: [-0.08433172952901852, -0.013261687290731117, 0.04947186998508059, -0.028934510695118106, -0.008958578812766353, -0.007724974016116617]}
    pitch.sa.pose_only: {process_noise: [0.07586, 0.4317, 0.04013], output_noise: [0.001524],
      interval: [0.0, 0.00342, 2.276, 0.0007822],
      ar: [0.21509871741222739, 0.1314479367049975, 0.16083035274844046, 0.027736828015128952, 0.06326216967932445, 0.11909182806698877]}
    pitch.smikf: {process_noise: [0.03043, 0.4847, 4.954, 2226.0], output_noise: [0.001524, 410.9],
      interval: [0.0, 0.001921, 1.263, 0.000434], ar: [-0.05314391365016856]}
    pitch.smikf.pose_only: {process_noise: [0.1641, 2.014, 0.1335], output_noise: [0.001524],
      interval: [0.0, 0.003046, 2.116, 0.0007273], ar: [-0.08170372997126914]}
    pitch.kernel_kf: {process_noise: [0.1633, 2.105, 25.3, 11240.0],
      output_noise: [0.001866, 238.2], interval: [0.0, 0.001889, 1.229, 0.0004226], s_min: 0.001,
      s_max: 1.0, floor: [0.817, 1.06]}
    pitch.kernel_kf.pose_only: {process_noise: [0.2692, 2.665, 0.2458], output_noise: [0.0006467],
      interval: [0.0, 0.002883, 1.932, 0.0006641], floor: [2.357]}
    yaw.blend: {delay: 0.004, misalignment: 0.03926}
    yaw.dems: {p: 4, d: 0, s: 0.02149, process_noise: [0.0112, 0.04562, 0.02927, 122.8],
      output_noise: [0.001217, 32.51], interval: [0.0, 0.0002528, 0.5105, 0.0003824], s_min: 0.001,
      s_max: 1.0, floor: [0.4159, 1.096], memory: 3.0}
    yaw.dems.pose_only: {process_noise: [0.01131, 0.07582, 0.009303], output_noise: [0.001035],
      interval: [0.0, 0.0005181, 1.112, 0.0008334], floor: [0.489]}
    yaw.kf: {process_noise: [0.003569, 0.01576, 0.00853, 33.03], output_noise: [0.0005062, 15.25],
      interval: [0.0, 0.0002611, 0.4952, 0.000371]}
    yaw.kf.pose_only: {process_noise: [0.04911, 0.3516, 0.02011], output_noise: [0.0005062],
      interval: [0.0, 0.0005286, 1.135, 0.00085]}
    yaw.sa: {process_noise: [0.002341, 0.01048, 0.00557, 21.63], output_noise: [0.0005062, 15.56],
      interval: [0.0, 0.0002617, 0.4999, 0.0003745],
      ar: [0.2191944508043746, 0.4151048881650549, 0.13862990729050007, -0.22619444410791917, -0.23754163014380653, 0.15237108464659185]}
    yaw.sa.pose_only: {process_noise: [0.03747, 0.267, 0.01802], output_noise: [0.0005062],
      interval: [0.0, 0.0005202, 1.134, 0.0008493],
      ar: [0.2869097409620169, 0.06288237437655331, 0.09508266681836851, -0.028082731178949986, -0.0011184316099624309, -0.09476196422390602]}
    yaw.smikf: {process_noise: [0.004767, 0.03034, 0.019, 44.84], output_noise: [0.0005062, 16.77],
      interval: [0.0, 0.0002615, 0.5014, 0.0003757], ar: [-0.373531874123355]}
    yaw.smikf.pose_only: {process_noise: [0.05146, 0.4016, 0.02181], output_noise: [0.0005062],
      interval: [0.0, 0.0005291, 1.134, 0.0008499], ar: [-0.07847926117462532]}
    yaw.kernel_kf: {process_noise: [0.03929, 0.1686, 0.1055, 507.0],
      output_noise: [0.001568, 43.55], interval: [0.0, 0.0002941, 0.6233, 0.0004669], s_min: 0.001,
      s_max: 1.0, floor: [0.3228, 0.886]}
    yaw.kernel_kf.pose_only: {process_noise: [0.1016, 0.6799, 0.04521], output_noise: [0.0005483],
      interval: [0.0, 0.0005342, 1.142, 0.0008555], floor: [0.9231]}
    horizontal.blend: {delay: 0.0, misalignment: 0.0}
    horizontal.dems: {p: 1, d: 0, s: 0.03379, process_noise: [0.0005248, 0.02334, 0.2623, 1.0],
      output_noise: [3.591e-05, 1.0], interval: [0.0, 2.442e-06, 7.992, 4.879e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9519, 1.0], memory: 3.0}
    horizontal.dems.pose_only: {process_noise: [0.0007701, 0.004365, 0.8036],
      output_noise: [3.446e-05], interval: [0.0, 3.806e-06, 6.408, 3.912e-06], floor: [0.9919]}
    horizontal.kf: {process_noise: [0.0005492, 0.02302, 0.2602, 1.0],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.4e-06, 8.029, 4.902e-06]}
    horizontal.kf.pose_only: {process_noise: [0.0006564, 0.00172, 0.8756],
      output_noise: [3.418e-05], interval: [0.0, 3.905e-06, 8.468, 5.169e-06]}
    horizontal.sa: {process_noise: [0.0004024, 0.023, 0.2582, 1.202],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.502e-06, 7.948, 4.852e-06],
      ar: [0.06505397760254537, -0.17541871835675196, 0.018717966168857774, -0.10580863526418115, 0.06865022216846568, -0.04809494546624585]}
    horizontal.sa.pose_only: {process_noise: [0.0005287, 0.0005261, 0.2214],
      output_noise: [3.418e-05], interval: [0.0, 3.474e-06, 11.27, 6.88e-06],
      ar: [0.6019952220490771, 0.18150573127510056, 0.020243999335352404, -0.028820267966570827, -0.2105852960102399, 0.3588643520058675]}
    horizontal.smikf: {process_noise: [0.000549, 0.02323, 0.2623, 1.008],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.421e-06, 8.055, 4.917e-06],
      ar: [-0.00770522976867114]}
    horizontal.smikf.pose_only: {process_noise: [0.0008431, 0.004805, 1.96],
      output_noise: [3.418e-05], interval: [0.0, 3.898e-06, 8.087, 4.937e-06],
      ar: [-0.3469056528866368]}
    horizontal.kernel_kf: {process_noise: [0.002525, 0.1065, 1.173, 5.311],
      output_noise: [3.56e-05, 1.0], interval: [0.0, 2.102e-06, 6.778, 4.137e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9602, 1.0]}
    horizontal.kernel_kf.pose_only: {process_noise: [0.001712, 0.009884, 3.671],
      output_noise: [5.357e-05], interval: [0.0, 2.941e-06, 7.381, 4.506e-06], floor: [0.6381]}
    vertical.blend: {delay: 0.0, misalignment: 0.0}
    vertical.dems: {p: 1, d: 0, s: 0.04256, process_noise: [0.0003775, 0.001656, 0.5546, 1.0],
      output_noise: [4.101e-05, 1.0], interval: [0.0, 4.071e-06, 18.07, 8.896e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.8913, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [6.744e-05, 0.04834, 0.006767],
      output_noise: [1.357e-05], interval: [0.0, 1.045e-05, 8.893, 4.378e-06], floor: [2.693]}
    vertical.kf: {process_noise: [0.0004227, 0.003057, 0.5502, 1.0], output_noise: [3.655e-05, 1.0],
      interval: [0.0, 1.877e-06, 18.97, 9.338e-06]}
    vertical.kf.pose_only: {process_noise: [0.0003585, 0.002312, 0.5825], output_noise: [3.655e-05],
      interval: [0.0, 3.031e-06, 11.86, 5.836e-06]}
    vertical.sa: {process_noise: [0.0008029, 0.0004431, 0.2183, 0.1083],
      output_noise: [3.655e-05, 1.0], interval: [0.0, 1.99e-06, 18.26, 8.988e-06],
      ar: [0.16143993987742689, 0.3419697495374356, 0.18616905975790693, -0.09667347512775856, 0.09886478867550585, 0.24988039034373638]}
    vertical.sa.pose_only: {process_noise: [0.0007596, 0.0003017, 0.234], output_noise: [3.655e-05],
      interval: [0.0, 2.301e-06, 14.31, 7.044e-06],
      ar: [0.19116114411506002, 0.42661267333596026, 0.16921477642107707, -0.18717269421856925, 0.06140875510576614, 0.29319037532210146]}
    vertical.smikf: {process_noise: [0.0005166, 0.00454, 1.016, 1.392],
      output_noise: [3.655e-05, 1.0], interval: [0.0, 1.859e-06, 17.78, 8.753e-06],
      ar: [-0.3194215152535287]}
    vertical.smikf.pose_only: {process_noise: [0.0004391, 0.003502, 1.007],
      output_noise: [3.655e-05], interval: [0.0, 3.051e-06, 11.23, 5.53e-06],
      ar: [-0.3015973937924966]}
    vertical.kernel_kf: {process_noise: [0.001728, 0.01669, 2.653, 5.311],
      output_noise: [3.398e-05, 1.0], interval: [0.0, 1.656e-06, 15.84, 7.795e-06], s_min: 0.001,
      s_max: 1.0, floor: [1.076, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.001117, 0.01309, 3.073],
      output_noise: [3.978e-05], interval: [0.0, 2.243e-06, 9.577, 4.714e-06], floor: [0.9187]}
