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
      bias_time: 3.0, feedback: true, angle_feedback: 40840.0, rate_feedback: 4906.0,
      delay: 0.02183}
    pitch.vehicle: {mix: [-1.0, 1.0, 1.0, -1.0], gain: 0.003998, lag: 0.05018, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 27800.0, rate_feedback: 6894.0,
      delay: 0.03333}
    yaw.vehicle: {mix: [-1.0, 1.0, -1.0, 1.0], gain: 7.345e-05, lag: 0.09612, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 18440.0, rate_feedback: 1841.0,
      delay: 0.06304}
    thrust: {exponent: 2.0, zero: 0.0, hover: 56200.0, limits: [0.0, 1000000000.0], lag: 0.05118,
      up: [8.633e-05, 8.633e-05, 8.633e-05, 8.633e-05], forward: [0.0], left: [0.0],
      axis: [0.0, 0.0, 1.0], centre: [0.0, 0.0, 0.0]}

    # Fitted to 63 s at 100 Hz of B9_trefoil_fast_rep1, B7_oval_slow_rep2.
    # Roll: with feedback. Mix -1 -1 +1 +1, gain 0.00441, lag 0.05018 s.
    # Pitch: with feedback. Mix -1 +1 +1 -1, gain 0.003998, lag 0.05018 s.
    # Yaw: with feedback. Mix -1 +1 -1 +1, gain 7.345e-05, lag 0.09612 s.
    # Thrust: (command - 0) to the power 2, with no saturation seen.
    #
    # RMSE on a quarter that no fit or choice saw: of the rates in rad/s, against the gyro; of the
    # velocity in m/s, against the smoothed positions.
    #                            roll    pitch    yaw     horizontal    vertical
    # -------------------------  ------  -------  ------  ------------  ----------
    # dems                       0.0705  0.1589   0.0339  0.0032        0.0089
    # kf                         0.0704  0.1584   0.0359  0.0032        0.0089
    # sa                         0.0692  0.1590   0.0354  0.0032        0.0090
    # smikf                      0.0703  0.1585   0.0360  0.0032        0.0089
    # kernel_kf                  0.0771  0.1577   0.0369  0.0033        0.0090
    # dems_paper                 0.1070
    # tuned low-pass derivative  0.0826  0.1977   0.0515  0.0073        0.0083
    # dems from the pose alone   0.0889  0.1692   0.0537  0.0036        0.0090
    # dems, in its 95% interval  95%     95%      97%
    # gyro behind the poses, ms  7       4        4
    #
    # Good: dems on the roll axis has 0.85 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.025 s.
    # Good: dems on the pitch axis has 0.80 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.019 s.
    # Good: dems on the yaw axis has 0.66 of the derivative's error, and 0.94 of kf's. Its s was
    # about 0.020 s.
    # Good: dems on the horizontal axis has 0.44 of the derivative's error, and 0.98 of kf's. Its s
    # was about 0.033 s.
    # No clear gain: dems on the vertical axis has 1.07 of the derivative's error, and 1.00 of kf's.
    # Its s was about 0.043 s.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.007, input_scale: 0.9861, echoes: [-0.006603, -0.1169, 0.2392, 0.423],
      input_gain: 0.05298, misalignment: 0.02632}
    dems: {p: 1, d: 0, s: 0.02517, process_noise: [0.02246, 1.053, 8.998, 3096.0],
      output_noise: [0.0005639, 171.7], interval: [0.0, 0.001174, 5.192, 0.0001676], s_min: 0.001,
      s_max: 1.0, floor: [0.9043, 2.497], memory: 3.0}
    dems.pose_only: {process_noise: [0.05844, 2.502, 0.183], output_noise: [0.0004048],
      interval: [0.0, 0.002273, 17.43, 0.0005626], floor: [1.26]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.0167, 5.5, 1.15, 1.15],
      output_noise: [0.0001271, 454.2], interval: [0.0, 0.003125, 18.75, 0.0006051], s_min: 0.001,
      s_max: 0.02768}
    dems_paper.pose_only: {process_noise: [0.16, 0.35, 1.248], output_noise: [0.0001769],
      interval: [0.0, 0.002911, 15.98, 0.0005158]}
    kf: {process_noise: [0.02921, 1.092, 9.58, 4190.0], output_noise: [0.00051, 557.8],
      interval: [0.0, 0.001169, 5.204, 0.000168]}
    kf.pose_only: {process_noise: [0.05316, 2.313, 0.1944], output_noise: [0.00051],
      interval: [0.0, 0.002274, 17.45, 0.0005633]}
    sa: {process_noise: [0.01856, 0.6018, 8.231, 3087.0], output_noise: [0.00051, 218.9],
      interval: [0.0, 0.001165, 5.202, 0.0001679],
      ar: [0.3041178424063569, 0.0657912258688568, 0.09091249365055687, -0.03733637881479819, -0.008844797743194313, -0.2232527761485725]}
    sa.pose_only: {process_noise: [0.01829, 0.4028, 0.04368], output_noise: [0.00051],
      interval: [0.0, 0.00225, 14.22, 0.0004589],
      ar: [0.45627891204012205, 0.04743359945525044, 0.18843455973084186, 0.0063968567872222225, 0.12997794146426284, -0.1769148751429215]}
    smikf: {process_noise: [0.02159, 0.9039, 8.239, 3304.0], output_noise: [0.00051, 439.8],
      interval: [0.0, 0.001171, 5.177, 0.0001671], ar: [-0.11135973441979577]}
    smikf.pose_only: {process_noise: [0.05401, 2.826, 0.2129], output_noise: [0.00051],
      interval: [0.0, 0.002275, 17.39, 0.0005612], ar: [-0.1297343278333191]}
    kernel_kf: {process_noise: [0.1029, 2.964, 37.71, 13470.0], output_noise: [0.0003571, 98.87],
      interval: [0.0, 0.001074, 5.261, 0.0001698], s_min: 0.001, s_max: 1.0, floor: [1.428, 1.552]}
    kernel_kf.pose_only: {process_noise: [0.0968, 3.012, 0.5626], output_noise: [0.0002353],
      interval: [0.0, 0.001889, 13.29, 0.000429], floor: [2.167]}
    pitch.blend: {delay: 0.004, input_scale: 1.02, echoes: [0.000206, -0.03505, 0.1153, 0.3103],
      input_gain: 0.01526, misalignment: 0.0354}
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
    yaw.blend: {delay: 0.004, input_scale: 0.8458, echoes: [-0.01276, -0.03867, 0.1336, 0.8658],
      input_gain: 0.6128, misalignment: 0.03926}
    yaw.dems: {p: 4, d: 0, s: 0.02154, process_noise: [0.01321, 0.04415, 0.03613, 269.9],
      output_noise: [0.001793, 34.63], interval: [0.0, 0.0002523, 0.4708, 0.0004872], s_min: 0.001,
      s_max: 1.0, floor: [0.2822, 1.14], memory: 3.0}
    yaw.dems.pose_only: {process_noise: [0.0132, 0.07214, 0.006793], output_noise: [0.001035],
      interval: [0.0, 0.0005377, 1.031, 0.001067], floor: [0.4888]}
    yaw.kf: {process_noise: [0.01656, 0.06693, 0.03574, 314.7], output_noise: [0.0005062, 6.113],
      interval: [0.0, 0.0002996, 0.5761, 0.0005962]}
    yaw.kf.pose_only: {process_noise: [0.05919, 0.3602, 0.01403], output_noise: [0.0005062],
      interval: [0.0, 0.0005457, 1.04, 0.001076]}
    yaw.sa: {process_noise: [0.01405, 0.05426, 0.03076, 258.0], output_noise: [0.0005062, 16.99],
      interval: [0.0, 0.0003008, 0.5826, 0.0006029],
      ar: [0.3189415925698248, 0.1102776744726858, 0.1406361564328928, 0.018129177661110725, -0.025597069032989896, -0.09526636574017225]}
    yaw.sa.pose_only: {process_noise: [0.0355, 0.2019, 0.008619], output_noise: [0.0005062],
      interval: [0.0, 0.0005317, 1.037, 0.001073],
      ar: [0.373634105566156, 0.09875204933964392, 0.045490886463552475, -0.01764980183748724, -0.008343680224310741, -0.033174969282483195]}
    yaw.smikf: {process_noise: [0.01106, 0.03199, 0.01711, 182.9], output_noise: [0.0005062, 9.44],
      interval: [0.0, 0.0002964, 0.5607, 0.0005804], ar: [0.5629907525138034]}
    yaw.smikf.pose_only: {process_noise: [0.06245, 0.4206, 0.01572], output_noise: [0.0005062],
      interval: [0.0, 0.0005465, 1.04, 0.001076], ar: [-0.09274883493613748]}
    yaw.kernel_kf: {process_noise: [0.04839, 0.1713, 0.1343, 1051.0],
      output_noise: [0.002196, 47.64], interval: [0.0, 0.0002774, 0.5269, 0.0005453], s_min: 0.001,
      s_max: 1.0, floor: [0.2305, 0.9088]}
    yaw.kernel_kf.pose_only: {process_noise: [0.1315, 0.7454, 0.06014], output_noise: [0.0004787],
      interval: [0.0, 0.0005554, 1.045, 0.001081], floor: [1.057]}
    horizontal.blend: {delay: 0.0, input_scale: 0.437, echoes: [-0.002066, 0.0, 0.03, 0.06489],
      input_gain: 1.0, misalignment: 0.0}
    horizontal.dems: {p: 1, d: 0, s: 0.03379, process_noise: [0.0005248, 0.02334, 0.2623, 1.0],
      output_noise: [3.591e-05, 1.0], interval: [0.0, 2.423e-06, 7.939, 4.827e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9519, 1.0], memory: 3.0}
    horizontal.dems.pose_only: {process_noise: [0.0007701, 0.004365, 0.8036],
      output_noise: [3.446e-05], interval: [0.0, 3.841e-06, 6.471, 3.935e-06], floor: [0.9919]}
    horizontal.kf: {process_noise: [0.0005492, 0.02302, 0.2602, 1.0],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.385e-06, 7.98, 4.852e-06]}
    horizontal.kf.pose_only: {process_noise: [0.0006564, 0.00172, 0.8756],
      output_noise: [3.418e-05], interval: [0.0, 3.917e-06, 8.493, 5.165e-06]}
    horizontal.sa: {process_noise: [0.0004024, 0.023, 0.2582, 1.202],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.458e-06, 7.817, 4.753e-06],
      ar: [0.06505397760254537, -0.17541871835675196, 0.018717966168857774, -0.10580863526418115, 0.06865022216846568, -0.04809494546624585]}
    horizontal.sa.pose_only: {process_noise: [0.0005287, 0.0005261, 0.2214],
      output_noise: [3.418e-05], interval: [0.0, 3.469e-06, 11.26, 6.849e-06],
      ar: [0.6019952220490771, 0.18150573127510056, 0.020243999335352404, -0.028820267966570827, -0.2105852960102399, 0.3588643520058675]}
    horizontal.smikf: {process_noise: [0.000549, 0.02323, 0.2623, 1.008],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.403e-06, 7.995, 4.861e-06],
      ar: [-0.007705269217194256]}
    horizontal.smikf.pose_only: {process_noise: [0.0008431, 0.004805, 1.96],
      output_noise: [3.418e-05], interval: [0.0, 3.812e-06, 7.907, 4.808e-06],
      ar: [-0.3469056535931217]}
    horizontal.kernel_kf: {process_noise: [0.002525, 0.1065, 1.173, 5.311],
      output_noise: [3.56e-05, 1.0], interval: [0.0, 2.098e-06, 6.782, 4.124e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9602, 1.0]}
    horizontal.kernel_kf.pose_only: {process_noise: [0.001712, 0.009884, 3.671],
      output_noise: [5.357e-05], interval: [0.0, 2.919e-06, 7.302, 4.44e-06], floor: [0.6381]}
    vertical.blend: {delay: 0.0, input_scale: 0.8554, echoes: [0.0002074, 0.0, 0.03, 0.04437],
      input_gain: 1.0, misalignment: 0.0}
    vertical.dems: {p: 1, d: 0, s: 0.04256, process_noise: [0.0003775, 0.001656, 0.5546, 1.0],
      output_noise: [4.101e-05, 1.0], interval: [0.0, 3.847e-06, 17.56, 8.976e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.8913, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [6.744e-05, 0.04834, 0.006767],
      output_noise: [1.357e-05], interval: [0.0, 1.053e-05, 9.038, 4.62e-06], floor: [2.693]}
    vertical.kf: {process_noise: [0.0004227, 0.003057, 0.5502, 1.0], output_noise: [3.655e-05, 1.0],
      interval: [0.0, 1.939e-06, 18.98, 9.703e-06]}
    vertical.kf.pose_only: {process_noise: [0.0003585, 0.002312, 0.5825], output_noise: [3.655e-05],
      interval: [0.0, 2.973e-06, 11.45, 5.855e-06]}
    vertical.sa: {process_noise: [0.0008029, 0.0004431, 0.2183, 0.1083],
      output_noise: [3.655e-05, 1.0], interval: [0.0, 1.933e-06, 17.27, 8.827e-06],
      ar: [0.16143993987742689, 0.3419697495374356, 0.18616905975790693, -0.09667347512775856, 0.09886478867550585, 0.24988039034373638]}
    vertical.sa.pose_only: {process_noise: [0.0007596, 0.0003017, 0.234], output_noise: [3.655e-05],
      interval: [0.0, 2.212e-06, 13.36, 6.831e-06],
      ar: [0.19116114411506002, 0.42661267333596026, 0.16921477642107707, -0.18717269421856925, 0.06140875510576614, 0.29319037532210146]}
    vertical.smikf: {process_noise: [0.0005166, 0.00454, 1.016, 1.392],
      output_noise: [3.655e-05, 1.0], interval: [0.0, 1.906e-06, 17.68, 9.035e-06],
      ar: [-0.3194215160418181]}
    vertical.smikf.pose_only: {process_noise: [0.0004391, 0.003502, 1.007],
      output_noise: [3.655e-05], interval: [0.0, 2.981e-06, 10.82, 5.531e-06],
      ar: [-0.3015973884702372]}
    vertical.kernel_kf: {process_noise: [0.001728, 0.01669, 2.653, 5.311],
      output_noise: [3.398e-05, 1.0], interval: [0.0, 1.662e-06, 15.41, 7.88e-06], s_min: 0.001,
      s_max: 1.0, floor: [1.076, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.001117, 0.01309, 3.073],
      output_noise: [3.978e-05], interval: [0.0, 2.182e-06, 9.159, 4.682e-06], floor: [0.9187]}
