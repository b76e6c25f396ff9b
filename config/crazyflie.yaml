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
    vehicle: {mix: [-1.0, -1.0, 1.0, 1.0], gain: 0.0003833, lag: 0.02392, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 61610.0, rate_feedback: 2019.0,
      delay: -0.003665}
    pitch.vehicle: {mix: [-1.0, 1.0, 1.0, -1.0], gain: 0.0001514, lag: 0.02654, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 45210.0, rate_feedback: 3507.0,
      delay: 0.003024}
    yaw.vehicle: {mix: [-1.0, 1.0, -1.0, 1.0], gain: 7.345e-05, lag: 0.09612, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 18440.0, rate_feedback: 1841.0,
      delay: 0.06304}
    thrust: {exponent: 2.0, zero: 0.0, hover: 56200.0, limits: [0.0, 1000000000.0], lag: 0.001127,
      up: [8.633e-05, 8.633e-05, 8.633e-05, 8.633e-05], forward: [0.0], left: [0.0],
      axis: [0.0, 0.0, 1.0], centre: [0.0, 0.0, 0.0]}

    # Fitted to 63 s at 100 Hz of B9_trefoil_fast_rep1, B7_oval_slow_rep2.
    # Roll: with feedback. Mix -1 -1 +1 +1, gain 0.0003833, lag 0.02392 s.
    # Pitch: with feedback. Mix -1 +1 +1 -1, gain 0.0001514, lag 0.02654 s.
    # Yaw: with feedback. Mix -1 +1 -1 +1, gain 7.345e-05, lag 0.09612 s.
    # Thrust: (command - 0) to the power 2, with no saturation seen.
    #
    # RMSE on a quarter that no fit or choice saw: of the rates in rad/s, against the gyro; of the
    # velocity in m/s, against the smoothed positions.
    #                            roll    pitch    yaw     horizontal    vertical
    # -------------------------  ------  -------  ------  ------------  ----------
    # dems                       0.0684  0.1605   0.0341  0.0032        0.0089
    # kf                         0.0706  0.1613   0.0357  0.0032        0.0090
    # sa                         0.0686  0.1602   0.0353  0.0032        0.0090
    # smikf                      0.0703  0.1615   0.0361  0.0032        0.0089
    # kernel_kf                  0.0811  0.1592   0.0367  0.0033        0.0090
    # dems_paper                 0.0980
    # tuned low-pass derivative  0.0826  0.1977   0.0515  0.0073        0.0083
    # dems from the pose alone   0.0875  0.1691   0.0523  0.0036        0.0090
    # dems, in its 95% interval  95%     95%      98%
    # gyro behind the poses, ms  7       4        4
    #
    # Good: dems on the roll axis has 0.83 of the derivative's error, and 0.97 of kf's. Its s was
    # about 0.013 s.
    # Good: dems on the pitch axis has 0.81 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.019 s.
    # Good: dems on the yaw axis has 0.66 of the derivative's error, and 0.95 of kf's. Its s was
    # about 0.020 s.
    # Good: dems on the horizontal axis has 0.44 of the derivative's error, and 0.98 of kf's. Its s
    # was about 0.033 s.
    # No clear gain: dems on the vertical axis has 1.06 of the derivative's error, and 0.99 of kf's.
    # Its s was about 0.046 s.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.007, input_scale: 1.021, echoes: [-0.001626, -0.1864, 0.2473, 0.423]}
    dems: {p: 4, d: 0, s: 0.01804, process_noise: [0.01144, 0.2356, 1.235, 1488.0],
      output_noise: [0.001158, 88.22], interval: [0.0, 0.001449, 3.642, 0.0001284], s_min: 0.001,
      s_max: 1.0, floor: [0.4402, 2.075], memory: 3.0}
    dems.pose_only: {process_noise: [0.0168, 0.5079, 0.07063], output_noise: [0.0003445],
      interval: [0.0, 0.003093, 14.32, 0.000505], floor: [1.48]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.02642, 0.1988, 1.078, 1.078],
      output_noise: [0.001312, 238.8], interval: [0.0, 0.006576, 11.57, 0.0004079], s_min: 0.001,
      s_max: 0.05105}
    dems_paper.pose_only: {process_noise: [0.1565, 0.4608, 1.586], output_noise: [0.0003113],
      interval: [0.0, 0.003915, 17.09, 0.0006028]}
    kf: {process_noise: [0.0272, 0.648, 3.07, 3976.0], output_noise: [0.00051, 332.9],
      interval: [0.0, 0.001543, 4.238, 0.0001495]}
    kf.pose_only: {process_noise: [0.05316, 2.313, 0.1944], output_noise: [0.00051],
      interval: [0.0, 0.003134, 16.69, 0.0005885]}
    sa: {process_noise: [0.01299, 0.2866, 1.605, 1810.0], output_noise: [0.00051, 219.5],
      interval: [0.0, 0.001613, 4.615, 0.0001628],
      ar: [0.36489034696727096, -0.0474015892435977, 0.08620564859644947, -0.025569905989051872, 0.06297378778662995, -0.15111370396788942]}
    sa.pose_only: {process_noise: [0.01829, 0.4028, 0.04368], output_noise: [0.00051],
      interval: [0.0, 0.00293, 13.81, 0.0004871],
      ar: [0.45627891204012205, 0.04743359945525044, 0.18843455973084186, 0.0063968567872222225, 0.12997794146426284, -0.1769148751429215]}
    smikf: {process_noise: [0.02832, 0.8477, 4.426, 5041.0], output_noise: [0.00051, 411.5],
      interval: [0.0, 0.001517, 4.2, 0.0001481], ar: [-0.16365383324683017]}
    smikf.pose_only: {process_noise: [0.05401, 2.826, 0.2129], output_noise: [0.00051],
      interval: [0.0, 0.003124, 16.56, 0.000584], ar: [-0.12973432766075452]}
    kernel_kf: {process_noise: [0.05861, 0.9959, 6.453, 7030.0], output_noise: [0.001156, 70.82],
      interval: [0.0, 0.00152, 6.086, 0.0002146], s_min: 0.001, s_max: 1.0, floor: [0.4413, 2.691]}
    kernel_kf.pose_only: {process_noise: [0.0968, 3.012, 0.5626], output_noise: [0.0002353],
      interval: [0.0, 0.002257, 13.11, 0.0004623], floor: [2.167]}
    pitch.blend: {delay: 0.004, input_scale: 1.151, echoes: [0.002704, -0.03285, 0.1326, 0.3103]}
    pitch.dems: {p: 4, d: 0, s: 0.02078, process_noise: [0.01639, 0.2554, 0.5089, 1435.0],
      output_noise: [0.003027, 180.6], interval: [0.0, 0.002664, 1.181, 0.0002762], s_min: 0.001,
      s_max: 1.0, floor: [0.5036, 1.121], memory: 3.0}
    pitch.dems.pose_only: {process_noise: [0.03957, 0.3447, 0.03218], output_noise: [0.001214],
      interval: [0.0, 0.004553, 1.94, 0.0004538], floor: [1.255]}
    pitch.kf: {process_noise: [0.03831, 0.4935, 1.024, 2961.0], output_noise: [0.001524, 315.4],
      interval: [0.0, 0.002645, 1.282, 0.0002998]}
    pitch.kf.pose_only: {process_noise: [0.1586, 1.779, 0.1221], output_noise: [0.001524],
      interval: [0.0, 0.004865, 2.069, 0.000484]}
    pitch.sa: {process_noise: [0.02825, 0.4115, 0.8514, 2377.0], output_noise: [0.001524, 307.8],
      interval: [0.0, 0.002654, 1.304, 0.0003052],
      ar: [0.16666967705192828, -0.03910722987119303, 0.036673759424348834, -0.04860975458209936, 0.033633982984412336, -0.14462975491447216]}
    pitch.sa.pose_only: {process_noise: [0.07586, 0.4317, 0.04013], output_noise: [0.001524],
      interval: [0.0, 0.005002, 2.371, 0.0005547],
      ar: [0.21509871741222739, 0.1314479367049975, 0.16083035274844046, 0.027736828015128952, 0.06326216967932445, 0.11909182806698877]}
    pitch.smikf: {process_noise: [0.03558, 0.798, 2.686, 4360.0], output_noise: [0.001524, 437.9],
      interval: [0.0, 0.002592, 1.244, 0.0002909], ar: [-0.3585181004705562]}
    pitch.smikf.pose_only: {process_noise: [0.1641, 2.014, 0.1335], output_noise: [0.001524],
      interval: [0.0, 0.00486, 2.062, 0.0004823], ar: [-0.08170373015861412]}
    pitch.kernel_kf: {process_noise: [0.1048, 1.414, 3.179, 8391.0],
      output_noise: [0.003198, 182.7], interval: [0.0, 0.002391, 1.224, 0.0002864], s_min: 0.001,
      s_max: 1.0, floor: [0.4766, 1.372]}
    pitch.kernel_kf.pose_only: {process_noise: [0.2692, 2.665, 0.2458], output_noise: [0.0006467],
      interval: [0.0, 0.004219, 2.07, 0.0004843], floor: [2.357]}
    yaw.blend: {delay: 0.004, input_scale: 0.9462, echoes: [-0.01035, -0.03867, 0.1584, 0.8658]}
    yaw.dems: {p: 4, d: 0, s: 0.02154, process_noise: [0.01321, 0.04415, 0.03613, 269.9],
      output_noise: [0.001793, 34.63], interval: [0.0, 0.0003109, 0.579, 0.0005448], s_min: 0.001,
      s_max: 1.0, floor: [0.2822, 1.14], memory: 3.0}
    yaw.dems.pose_only: {process_noise: [0.0132, 0.07214, 0.006793], output_noise: [0.001035],
      interval: [0.0, 0.0006072, 1.165, 0.001096], floor: [0.4888]}
    yaw.kf: {process_noise: [0.01656, 0.06693, 0.03574, 314.7], output_noise: [0.0005062, 6.113],
      interval: [0.0, 0.000343, 0.6482, 0.0006099]}
    yaw.kf.pose_only: {process_noise: [0.05919, 0.3602, 0.01403], output_noise: [0.0005062],
      interval: [0.0, 0.0006261, 1.183, 0.001113]}
    yaw.sa: {process_noise: [0.01405, 0.05426, 0.03076, 258.0], output_noise: [0.0005062, 16.99],
      interval: [0.0, 0.0003404, 0.6519, 0.0006133],
      ar: [0.3189415925698248, 0.1102776744726858, 0.1406361564328928, 0.018129177661110725, -0.025597069032989896, -0.09526636574017225]}
    yaw.sa.pose_only: {process_noise: [0.0355, 0.2019, 0.008619], output_noise: [0.0005062],
      interval: [0.0, 0.0005867, 1.161, 0.001093],
      ar: [0.373634105566156, 0.09875204933964392, 0.045490886463552475, -0.01764980183748724, -0.008343680224310741, -0.033174969282483195]}
    yaw.smikf: {process_noise: [0.01106, 0.03199, 0.01711, 182.9], output_noise: [0.0005062, 9.44],
      interval: [0.0, 0.0003453, 0.6364, 0.0005988], ar: [0.5629907530963615]}
    yaw.smikf.pose_only: {process_noise: [0.06245, 0.4206, 0.01572], output_noise: [0.0005062],
      interval: [0.0, 0.0006276, 1.182, 0.001112], ar: [-0.09274883565382577]}
    yaw.kernel_kf: {process_noise: [0.04839, 0.1713, 0.1343, 1051.0],
      output_noise: [0.002196, 47.64], interval: [0.0, 0.0003216, 0.6226, 0.0005858], s_min: 0.001,
      s_max: 1.0, floor: [0.2305, 0.9088]}
    yaw.kernel_kf.pose_only: {process_noise: [0.1315, 0.7454, 0.06014], output_noise: [0.0004787],
      interval: [0.0, 0.0006167, 1.18, 0.001111], floor: [1.057]}
    horizontal.blend: {delay: 0.0, input_scale: 0.437, echoes: [-0.002066, 0.0, 0.03, 0.06489]}
    horizontal.dems: {p: 1, d: 0, s: 0.03379, process_noise: [0.0005248, 0.02334, 0.2623, 1.0],
      output_noise: [3.591e-05, 1.0], interval: [0.0, 3.495e-06, 8.283, 4.744e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9519, 1.0], memory: 3.0}
    horizontal.dems.pose_only: {process_noise: [0.0007701, 0.004365, 0.8036],
      output_noise: [3.446e-05], interval: [0.0, 5.57e-06, 6.693, 3.833e-06], floor: [0.9919]}
    horizontal.kf: {process_noise: [0.0005492, 0.02302, 0.2602, 1.0],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 3.44e-06, 8.451, 4.84e-06]}
    horizontal.kf.pose_only: {process_noise: [0.0006564, 0.00172, 0.8756],
      output_noise: [3.418e-05], interval: [0.0, 5.61e-06, 8.934, 5.117e-06]}
    horizontal.sa: {process_noise: [0.0004024, 0.023, 0.2582, 1.202],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 3.512e-06, 8.278, 4.741e-06],
      ar: [0.06505397760254537, -0.17541871835675196, 0.018717966168857774, -0.10580863526418115, 0.06865022216846568, -0.04809494546624585]}
    horizontal.sa.pose_only: {process_noise: [0.0005287, 0.0005261, 0.2214],
      output_noise: [3.418e-05], interval: [0.0, 5.393e-06, 10.54, 6.036e-06],
      ar: [0.6019952220490771, 0.18150573127510056, 0.020243999335352404, -0.028820267966570827, -0.2105852960102399, 0.3588643520058675]}
    horizontal.smikf: {process_noise: [0.000549, 0.02323, 0.2623, 1.008],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 3.447e-06, 8.361, 4.788e-06],
      ar: [-0.007705243928899463]}
    horizontal.smikf.pose_only: {process_noise: [0.0008431, 0.004805, 1.96],
      output_noise: [3.418e-05], interval: [0.0, 5.624e-06, 8.362, 4.789e-06],
      ar: [-0.3469056523824966]}
    horizontal.kernel_kf: {process_noise: [0.002525, 0.1065, 1.173, 5.311],
      output_noise: [3.56e-05, 1.0], interval: [0.0, 3.215e-06, 6.797, 3.893e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9602, 1.0]}
    horizontal.kernel_kf.pose_only: {process_noise: [0.001712, 0.009884, 3.671],
      output_noise: [5.357e-05], interval: [0.0, 4.541e-06, 7.218, 4.134e-06], floor: [0.6381]}
    vertical.blend: {delay: 0.0, input_scale: 0.8219, echoes: [-0.000383, 0.0, 0.03, 0.04437]}
    vertical.dems: {p: 1, d: 0, s: 0.0454, process_noise: [0.0005185, 0.003491, 0.6273, 1.0],
      output_noise: [3.482e-05, 1.0], interval: [0.0, 5.603e-06, 12.82, 6.901e-06], s_min: 0.001,
      s_max: 1.0, floor: [1.05, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [6.739e-05, 0.04834, 0.006768],
      output_noise: [1.358e-05], interval: [0.0, 1.395e-05, 8.613, 4.635e-06], floor: [2.691]}
    vertical.kf: {process_noise: [0.0005431, 0.003639, 0.6207, 1.0], output_noise: [3.655e-05, 1.0],
      interval: [0.0, 3.238e-06, 16.49, 8.872e-06]}
    vertical.kf.pose_only: {process_noise: [0.0003585, 0.002312, 0.5825], output_noise: [3.655e-05],
      interval: [0.0, 4.321e-06, 11.75, 6.324e-06]}
    vertical.sa: {process_noise: [0.0007677, 0.001232, 0.2063, 0.191],
      output_noise: [3.655e-05, 1.0], interval: [0.0, 3.221e-06, 16.23, 8.732e-06],
      ar: [0.21173398867398388, 0.18235547546205982, 0.23458285082629401, -0.016179163444134455, 0.171840220023759, 0.07920149118400759]}
    vertical.sa.pose_only: {process_noise: [0.0007596, 0.0003017, 0.234], output_noise: [3.655e-05],
      interval: [0.0, 3.588e-06, 12.84, 6.907e-06],
      ar: [0.19116114411506002, 0.42661267333596026, 0.16921477642107707, -0.18717269421856925, 0.06140875510576614, 0.29319037532210146]}
    vertical.smikf: {process_noise: [0.000575, 0.005914, 0.8041, 1.24],
      output_noise: [3.655e-05, 1.0], interval: [0.0, 3.166e-06, 14.61, 7.86e-06],
      ar: [-0.2119358173447798]}
    vertical.smikf.pose_only: {process_noise: [0.0004391, 0.003502, 1.007],
      output_noise: [3.655e-05], interval: [0.0, 4.256e-06, 11.12, 5.982e-06],
      ar: [-0.30159738944952197]}
    vertical.kernel_kf: {process_noise: [0.002297, 0.025, 2.531, 5.311],
      output_noise: [2.474e-05, 1.0], interval: [0.0, 2.622e-06, 11.79, 6.344e-06], s_min: 0.001,
      s_max: 1.0, floor: [1.477, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.001117, 0.01309, 3.073],
      output_noise: [3.978e-05], interval: [0.0, 3.142e-06, 8.4, 4.52e-06], floor: [0.9187]}
