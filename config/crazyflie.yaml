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
    thrust: {exponent: 2.0, zero: 0.0, hover: 56200.0, limits: [0.0, 1000000000.0], lag: 0.0251,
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
    # kf                         0.0706  0.1613   0.0357  0.0032        0.0089
    # sa                         0.0686  0.1602   0.0353  0.0032        0.0090
    # smikf                      0.0703  0.1615   0.0361  0.0032        0.0089
    # kernel_kf                  0.0811  0.1592   0.0367  0.0033        0.0090
    # dems_paper                 0.0980
    # tuned low-pass derivative  0.0826  0.1977   0.0515  0.0073        0.0083
    # dems from the pose alone   0.0875  0.1691   0.0523  0.0036        0.0090
    # dems, in its 95% interval  94%     94%      97%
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
    # No clear gain: dems on the vertical axis has 1.07 of the derivative's error, and 1.00 of kf's.
    # Its s was about 0.045 s.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.007, input_scale: 1.021, echoes: [-0.001626, -0.1864, 0.2473, 0.423]}
    dems: {p: 4, d: 0, s: 0.01804, process_noise: [0.01144, 0.2356, 1.235, 1488.0],
      output_noise: [0.001158, 88.22], interval: [0.0, 0.00133, 3.275, 0.0001267], s_min: 0.001,
      s_max: 1.0, floor: [0.4402, 2.075], memory: 3.0}
    dems.pose_only: {process_noise: [0.0168, 0.5079, 0.07063], output_noise: [0.0003445],
      interval: [0.0, 0.002748, 12.31, 0.000476], floor: [1.48]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.02642, 0.1988, 1.078, 1.078],
      output_noise: [0.001312, 238.8], interval: [0.0, 0.005474, 9.316, 0.0003603], s_min: 0.001,
      s_max: 0.05105}
    dems_paper.pose_only: {process_noise: [0.1565, 0.4608, 1.586], output_noise: [0.0003113],
      interval: [0.0, 0.003251, 13.67, 0.0005288]}
    kf: {process_noise: [0.0272, 0.648, 3.07, 3976.0], output_noise: [0.00051, 332.9],
      interval: [0.0, 0.001415, 3.802, 0.000147]}
    kf.pose_only: {process_noise: [0.05316, 2.313, 0.1944], output_noise: [0.00051],
      interval: [0.0, 0.002814, 14.43, 0.0005579]}
    sa: {process_noise: [0.01299, 0.2866, 1.605, 1810.0], output_noise: [0.00051, 219.5],
      interval: [0.0, 0.001463, 4.095, 0.0001584],
      ar: [0.36489034696727096, -0.0474015892435977, 0.08620564859644947, -0.025569905989051872, 0.06297378778662995, -0.15111370396788942]}
    sa.pose_only: {process_noise: [0.01829, 0.4028, 0.04368], output_noise: [0.00051],
      interval: [0.0, 0.002637, 12.03, 0.0004653],
      ar: [0.45627891204012205, 0.04743359945525044, 0.18843455973084186, 0.0063968567872222225, 0.12997794146426284, -0.1769148751429215]}
    smikf: {process_noise: [0.02832, 0.8477, 4.426, 5041.0], output_noise: [0.00051, 411.5],
      interval: [0.0, 0.001385, 3.751, 0.0001451], ar: [-0.16365383324683017]}
    smikf.pose_only: {process_noise: [0.05401, 2.826, 0.2129], output_noise: [0.00051],
      interval: [0.0, 0.002813, 14.35, 0.0005552], ar: [-0.12973432766075452]}
    kernel_kf: {process_noise: [0.05861, 0.9959, 6.453, 7030.0], output_noise: [0.001156, 70.82],
      interval: [0.0, 0.001497, 4.582, 0.0001772], s_min: 0.001, s_max: 1.0, floor: [0.4413, 2.691]}
    kernel_kf.pose_only: {process_noise: [0.0968, 3.012, 0.5626], output_noise: [0.0002353],
      interval: [0.0, 0.00211, 11.74, 0.000454], floor: [2.167]}
    pitch.blend: {delay: 0.004, input_scale: 1.151, echoes: [0.002704, -0.03285, 0.1326, 0.3103]}
    pitch.dems: {p: 4, d: 0, s: 0.02078, process_noise: [0.01639, 0.2554, 0.5089, 1435.0],
      output_noise: [0.003027, 180.6], interval: [0.0, 0.002387, 1.022, 0.0002562], s_min: 0.001,
      s_max: 1.0, floor: [0.5036, 1.121], memory: 3.0}
    pitch.dems.pose_only: {process_noise: [0.03957, 0.3447, 0.03218], output_noise: [0.001214],
      interval: [0.0, 0.004109, 1.704, 0.0004274], floor: [1.255]}
    pitch.kf: {process_noise: [0.03831, 0.4935, 1.024, 2961.0], output_noise: [0.001524, 315.4],
      interval: [0.0, 0.002428, 1.118, 0.0002805]}
    pitch.kf.pose_only: {process_noise: [0.1586, 1.779, 0.1221], output_noise: [0.001524],
      interval: [0.0, 0.004315, 1.787, 0.0004481]}
    pitch.sa: {process_noise: [0.02825, 0.4115, 0.8514, 2377.0], output_noise: [0.001524, 307.8],
      interval: [0.0, 0.002439, 1.132, 0.0002839],
      ar: [0.16666967705192828, -0.03910722987119303, 0.036673759424348834, -0.04860975458209936, 0.033633982984412336, -0.14462975491447216]}
    pitch.sa.pose_only: {process_noise: [0.07586, 0.4317, 0.04013], output_noise: [0.001524],
      interval: [0.0, 0.004445, 2.046, 0.0005132],
      ar: [0.21509871741222739, 0.1314479367049975, 0.16083035274844046, 0.027736828015128952, 0.06326216967932445, 0.11909182806698877]}
    pitch.smikf: {process_noise: [0.03558, 0.798, 2.686, 4360.0], output_noise: [0.001524, 437.9],
      interval: [0.0, 0.002416, 1.1, 0.0002758], ar: [-0.3585181004705562]}
    pitch.smikf.pose_only: {process_noise: [0.1641, 2.014, 0.1335], output_noise: [0.001524],
      interval: [0.0, 0.004324, 1.786, 0.000448], ar: [-0.08170373015861412]}
    pitch.kernel_kf: {process_noise: [0.1048, 1.414, 3.179, 8391.0],
      output_noise: [0.003198, 182.7], interval: [0.0, 0.00225, 1.134, 0.0002843], s_min: 0.001,
      s_max: 1.0, floor: [0.4766, 1.372]}
    pitch.kernel_kf.pose_only: {process_noise: [0.2692, 2.665, 0.2458], output_noise: [0.0006467],
      interval: [0.0, 0.003718, 1.768, 0.0004433], floor: [2.357]}
    yaw.blend: {delay: 0.004, input_scale: 0.9462, echoes: [-0.01035, -0.03867, 0.1584, 0.8658]}
    yaw.dems: {p: 4, d: 0, s: 0.02154, process_noise: [0.01321, 0.04415, 0.03613, 269.9],
      output_noise: [0.001793, 34.63], interval: [0.0, 0.0002611, 0.4767, 0.0004877], s_min: 0.001,
      s_max: 1.0, floor: [0.2822, 1.14], memory: 3.0}
    yaw.dems.pose_only: {process_noise: [0.0132, 0.07214, 0.006793], output_noise: [0.001035],
      interval: [0.0, 0.0005438, 1.013, 0.001036], floor: [0.4888]}
    yaw.kf: {process_noise: [0.01656, 0.06693, 0.03574, 314.7], output_noise: [0.0005062, 6.113],
      interval: [0.0, 0.0003089, 0.5717, 0.0005848]}
    yaw.kf.pose_only: {process_noise: [0.05919, 0.3602, 0.01403], output_noise: [0.0005062],
      interval: [0.0, 0.0005579, 1.022, 0.001046]}
    yaw.sa: {process_noise: [0.01405, 0.05426, 0.03076, 258.0], output_noise: [0.0005062, 16.99],
      interval: [0.0, 0.0003072, 0.5806, 0.0005939],
      ar: [0.3189415925698248, 0.1102776744726858, 0.1406361564328928, 0.018129177661110725, -0.025597069032989896, -0.09526636574017225]}
    yaw.sa.pose_only: {process_noise: [0.0355, 0.2019, 0.008619], output_noise: [0.0005062],
      interval: [0.0, 0.0005358, 1.029, 0.001053],
      ar: [0.373634105566156, 0.09875204933964392, 0.045490886463552475, -0.01764980183748724, -0.008343680224310741, -0.033174969282483195]}
    yaw.smikf: {process_noise: [0.01106, 0.03199, 0.01711, 182.9], output_noise: [0.0005062, 9.44],
      interval: [0.0, 0.0003102, 0.5596, 0.0005724], ar: [0.5629907530963615]}
    yaw.smikf.pose_only: {process_noise: [0.06245, 0.4206, 0.01572], output_noise: [0.0005062],
      interval: [0.0, 0.0005582, 1.02, 0.001043], ar: [-0.09274883565382577]}
    yaw.kernel_kf: {process_noise: [0.04839, 0.1713, 0.1343, 1051.0],
      output_noise: [0.002196, 47.64], interval: [0.0, 0.0002822, 0.5227, 0.0005347], s_min: 0.001,
      s_max: 1.0, floor: [0.2305, 0.9088]}
    yaw.kernel_kf.pose_only: {process_noise: [0.1315, 0.7454, 0.06014], output_noise: [0.0004787],
      interval: [0.0, 0.0005562, 1.036, 0.001059], floor: [1.057]}
    horizontal.blend: {delay: 0.0, input_scale: 0.437, echoes: [-0.002066, 0.0, 0.03, 0.06489]}
    horizontal.dems: {p: 1, d: 0, s: 0.03379, process_noise: [0.0005248, 0.02334, 0.2623, 1.0],
      output_noise: [3.591e-05, 1.0], interval: [0.0, 2.809e-06, 6.406, 3.895e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9519, 1.0], memory: 3.0}
    horizontal.dems.pose_only: {process_noise: [0.0007701, 0.004365, 0.8036],
      output_noise: [3.446e-05], interval: [0.0, 4.204e-06, 4.948, 3.009e-06], floor: [0.9919]}
    horizontal.kf: {process_noise: [0.0005492, 0.02302, 0.2602, 1.0],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.762e-06, 6.525, 3.968e-06]}
    horizontal.kf.pose_only: {process_noise: [0.0006564, 0.00172, 0.8756],
      output_noise: [3.418e-05], interval: [0.0, 4.354e-06, 6.747, 4.103e-06]}
    horizontal.sa: {process_noise: [0.0004024, 0.023, 0.2582, 1.202],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.873e-06, 6.521, 3.965e-06],
      ar: [0.06505397760254537, -0.17541871835675196, 0.018717966168857774, -0.10580863526418115, 0.06865022216846568, -0.04809494546624585]}
    horizontal.sa.pose_only: {process_noise: [0.0005287, 0.0005261, 0.2214],
      output_noise: [3.418e-05], interval: [0.0, 4.117e-06, 7.769, 4.724e-06],
      ar: [0.6019952220490771, 0.18150573127510056, 0.020243999335352404, -0.028820267966570827, -0.2105852960102399, 0.3588643520058675]}
    horizontal.smikf: {process_noise: [0.000549, 0.02323, 0.2623, 1.008],
      output_noise: [3.418e-05, 1.0], interval: [0.0, 2.768e-06, 6.459, 3.927e-06],
      ar: [-0.007705243928899463]}
    horizontal.smikf.pose_only: {process_noise: [0.0008431, 0.004805, 1.96],
      output_noise: [3.418e-05], interval: [0.0, 4.283e-06, 6.207, 3.774e-06],
      ar: [-0.3469056523824966]}
    horizontal.kernel_kf: {process_noise: [0.002525, 0.1065, 1.173, 5.311],
      output_noise: [3.56e-05, 1.0], interval: [0.0, 2.586e-06, 5.285, 3.214e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9602, 1.0]}
    horizontal.kernel_kf.pose_only: {process_noise: [0.001712, 0.009884, 3.671],
      output_noise: [5.357e-05], interval: [0.0, 3.506e-06, 5.41, 3.29e-06], floor: [0.6381]}
    vertical.blend: {delay: 0.0, input_scale: 0.8336, echoes: [0.0003947, 0.0, 0.03, 0.04437]}
    vertical.dems: {p: 1, d: 0, s: 0.04456, process_noise: [0.0004237, 0.002058, 0.5659, 1.0],
      output_noise: [3.792e-05, 1.0], interval: [0.0, 4.19e-06, 14.46, 7.889e-06], s_min: 0.001,
      s_max: 1.0, floor: [0.9639, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [6.741e-05, 0.04834, 0.006768],
      output_noise: [1.358e-05], interval: [0.0, 1.095e-05, 6.729, 3.671e-06], floor: [2.692]}
    vertical.kf: {process_noise: [0.0004544, 0.00358, 0.5602, 1.0], output_noise: [3.655e-05, 1.0],
      interval: [0.0, 2.486e-06, 13.48, 7.358e-06]}
    vertical.kf.pose_only: {process_noise: [0.0003585, 0.002312, 0.5825], output_noise: [3.655e-05],
      interval: [0.0, 3.274e-06, 8.613, 4.7e-06]}
    vertical.sa: {process_noise: [0.0007883, 0.0006115, 0.2036, 0.1348],
      output_noise: [3.655e-05, 1.0], interval: [0.0, 2.525e-06, 12.28, 6.702e-06],
      ar: [0.2115145293967913, 0.2400181688946897, 0.20365508357032544, -0.034063174959671684, 0.1421549545625887, 0.15503718325039523]}
    vertical.sa.pose_only: {process_noise: [0.0007596, 0.0003017, 0.234], output_noise: [3.655e-05],
      interval: [0.0, 2.744e-06, 9.37, 5.112e-06],
      ar: [0.19116114411506002, 0.42661267333596026, 0.16921477642107707, -0.18717269421856925, 0.06140875510576614, 0.29319037532210146]}
    vertical.smikf: {process_noise: [0.0005714, 0.00484, 1.101, 1.401],
      output_noise: [3.655e-05, 1.0], interval: [0.0, 2.451e-06, 12.91, 7.043e-06],
      ar: [-0.32497984306063354]}
    vertical.smikf.pose_only: {process_noise: [0.0004391, 0.003502, 1.007],
      output_noise: [3.655e-05], interval: [0.0, 3.256e-06, 8.236, 4.494e-06],
      ar: [-0.30159738944952197]}
    vertical.kernel_kf: {process_noise: [0.001993, 0.01846, 2.576, 5.311],
      output_noise: [2.976e-05, 1.0], interval: [0.0, 2.326e-06, 10.32, 5.632e-06], s_min: 0.001,
      s_max: 1.0, floor: [1.228, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.001117, 0.01309, 3.073],
      output_noise: [3.978e-05], interval: [0.0, 2.535e-06, 6.544, 3.571e-06], floor: [0.9187]}
