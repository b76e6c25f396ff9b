# Written by `dems calibrate`.
/**:
  ros__parameters:
    # The rig. Other settings have their defaults; docs/parameters.md lists them all.
    rate: 120.0
    pose: {topic: "pose", type: "geometry_msgs/msg/PoseStamped", y_up: false}
    motors: {topic: "motors", type: "sensor_msgs/msg/JointState"}

    # The vehicle. `vehicle` is the axis that pose.axis names.
    vehicle: {mix: [1.0, -1.0, -1.0, 1.0], gain: 0.09284, lag: 0.007892, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 405.2, rate_feedback: 10.12, delay: 0.01528}
    pitch.vehicle: {mix: [-1.0, -1.0, 1.0, 1.0], gain: 0.162, lag: 0.00782, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 368.9, rate_feedback: 30.27, delay: 0.01333}
    yaw.vehicle: {mix: [1.0, -1.0, 1.0, -1.0], gain: 0.004532, lag: 0.1028, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 826.3, rate_feedback: 49.21, delay: 0.05295}
    thrust: {exponent: 1.0, zero: 0.0, hover: 167.6, limits: [0.0, 1000000000.0], lag: 0.03201,
      up: [0.01466, 0.01466, 0.01466, 0.01466], forward: [0.0], left: [0.0], axis: [0.0, 0.0, 1.0],
      centre: [0.0, 0.0, 0.0]}

    # Fitted to 85 s at 120 Hz of exp_21_WW_WM_1, exp_24_WW_WM_2.
    # Roll: with feedback. Mix +1 -1 -1 +1, gain 0.09284, lag 0.007892 s.
    # Pitch: with feedback. Mix -1 -1 +1 +1, gain 0.162, lag 0.00782 s.
    # Yaw: with feedback. Mix +1 -1 +1 -1, gain 0.004532, lag 0.1028 s.
    # Thrust: (command - 0) to the power 1, with no saturation seen.
    #
    # RMSE on a quarter that no fit or choice saw: of the rates in rad/s, against the gyro; of the
    # velocity in m/s, against the smoothed positions.
    #                            roll    pitch    yaw     horizontal    vertical
    # -------------------------  ------  -------  ------  ------------  ----------
    # dems                       0.0263  0.0253   0.0161  0.0090        0.0064
    # kf                         0.0264  0.0253   0.0161  0.0091        0.0064
    # sa                         0.0263  0.0253   0.0131  0.0088        0.0063
    # smikf                      0.0264  0.0253   0.0160  0.0091        0.0064
    # kernel_kf                  0.0272  0.0255   0.0189  0.0088        0.0064
    # dems_paper                 0.0520
    # tuned low-pass derivative  0.0509  0.0698   0.0429  0.0152        0.0086
    # dems from the pose alone   0.0485  0.0644   0.0475  0.0112        0.0067
    # dems, in its 95% interval  94%     96%      96%
    # gyro behind the poses, ms  13      13       12
    #
    # Good: dems on the roll axis has 0.52 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.039 s.
    # Good: dems on the pitch axis has 0.36 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.052 s.
    # Good: dems on the yaw axis has 0.37 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.082 s.
    # Good: dems on the horizontal axis has 0.60 of the derivative's error, and 0.99 of kf's. Its s
    # was about 0.059 s.
    # Good: dems on the vertical axis has 0.74 of the derivative's error, and 1.00 of kf's. Its s
    # was about 0.068 s.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.013, misalignment: 0.02617}
    dems: {p: 1, d: 0, s: 0.03916, process_noise: [0.003109, 0.07547, 0.1614, 1.358],
      output_noise: [0.000285, 0.1077], interval: [0.0, 0.0001355, 1.768, 4.983e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.906, 1.741], memory: 3.0}
    dems.pose_only: {process_noise: [0.001139, 0.1809, 0.01058], output_noise: [0.0001861],
      interval: [0.0, 0.0005515, 8.704, 0.0002453], floor: [2.919]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.06289, 0.1612, 1.568, 1.568],
      output_noise: [0.001402, 0.3125], interval: [0.0, 0.0008036, 4.806, 0.0001354], s_min: 0.001,
      s_max: 0.03556}
    dems_paper.pose_only: {process_noise: [0.1667, 0.3026, 1.193], output_noise: [0.0003126],
      interval: [0.0, 0.0006006, 6.516, 0.0001836]}
    kf: {process_noise: [0.003366, 0.07573, 0.1516, 1.291], output_noise: [0.0005433, 0.1967],
      interval: [0.0, 0.0001336, 1.759, 4.958e-05]}
    kf.pose_only: {process_noise: [0.001021, 0.176, 0.01522], output_noise: [0.0005433],
      interval: [0.0, 0.0005498, 8.763, 0.0002469]}
    sa: {process_noise: [0.003659, 0.08705, 0.1741, 1.513], output_noise: [0.0005433, 0.1814],
      interval: [0.0, 0.0001352, 1.786, 5.034e-05],
      ar: [-0.028024301536788913, -0.14125484788241507, -0.06569857249674481, 0.08599399683312627, -0.07388885202855915, 0.021767229604201643]}
    sa.pose_only: {process_noise: [0.001124, 0.2098, 0.02363], output_noise: [0.0005433],
      interval: [0.0, 0.0005298, 8.955, 0.0002523],
      ar: [0.1695859794537354, 0.07437359747167788, -0.15700937261825673, -0.138031531176909, -0.15602803297215365, 0.280773286249994]}
    smikf: {process_noise: [0.003358, 0.07531, 0.1504, 1.286], output_noise: [0.0005433, 0.1965],
      interval: [0.0, 0.0001336, 1.759, 4.957e-05], ar: [0.005935963568553845]}
    smikf.pose_only: {process_noise: [0.001006, 0.1642, 0.01419], output_noise: [0.0005433],
      interval: [0.0, 0.0005504, 8.766, 0.000247], ar: [0.06782368336142867]}
    kernel_kf: {process_noise: [0.01877, 0.4337, 0.9167, 7.617], output_noise: [0.0003269, 0.1601],
      interval: [0.0, 0.0001387, 1.931, 5.442e-05], s_min: 0.001, s_max: 1.0, floor: [1.662, 1.175]}
    kernel_kf.pose_only: {process_noise: [0.01391, 0.8667, 0.05332], output_noise: [0.0002741],
      interval: [0.0, 0.0005313, 11.09, 0.0003124], floor: [1.982]}
    pitch.blend: {delay: 0.013, misalignment: 0.01174}
    pitch.dems: {p: 1, d: 0, s: 0.05071, process_noise: [0.001082, 0.1179, 0.2279, 3.457],
      output_noise: [0.0005219, 0.1769], interval: [0.0, 0.0001246, 1.235, 5.778e-05], s_min: 0.001,
      s_max: 1.0, floor: [3.397, 1.272], memory: 3.0}
    pitch.dems.pose_only: {process_noise: [0.0005424, 0.3198, 0.03155], output_noise: [0.0002699],
      interval: [0.0, 0.0009379, 5.252, 0.0002457], floor: [6.569]}
    pitch.kf: {process_noise: [0.001602, 0.1072, 0.1968, 3.39], output_noise: [0.001773, 0.1979],
      interval: [0.0, 0.0001221, 1.21, 5.659e-05]}
    pitch.kf.pose_only: {process_noise: [0.0006532, 0.32, 0.04421], output_noise: [0.001773],
      interval: [0.0, 0.0009358, 5.251, 0.0002457]}
    pitch.sa: {process_noise: [0.001458, 0.1262, 0.2284, 3.915], output_noise: [0.001773, 0.213],
      interval: [0.0, 0.0001232, 1.22, 5.71e-05],
      ar: [-0.07242552386832526, -0.010891422579138072, 0.06939670728196067, 0.039039358017449476, -0.11503364021845616, -0.09461353072799468]}
    pitch.sa.pose_only: {process_noise: [0.0007655, 0.2992, 0.02695], output_noise: [0.001773],
      interval: [0.0, 0.0008919, 5.699, 0.0002666],
      ar: [0.06292878949151778, -0.05749081102318021, -0.11327786849883167, -0.005060169643004335, 0.08393685297518864, 0.22373595237888363]}
    pitch.smikf: {process_noise: [0.001537, 0.1031, 0.1859, 3.283], output_noise: [0.001773, 0.193],
      interval: [0.0, 0.0001222, 1.211, 5.665e-05], ar: [0.035675639274172576]}
    pitch.smikf.pose_only: {process_noise: [0.0004497, 0.2391, 0.03061], output_noise: [0.001773],
      interval: [0.0, 0.0009328, 5.272, 0.0002466], ar: [0.3839707090972354]}
    pitch.kernel_kf: {process_noise: [0.007135, 0.7737, 1.519, 23.11],
      output_noise: [0.0009942, 0.214], interval: [0.0, 0.0001282, 1.231, 5.76e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.783, 1.116]}
    pitch.kernel_kf.pose_only: {process_noise: [0.006004, 1.161, 0.1439], output_noise: [0.0004351],
      interval: [0.0, 0.0008768, 5.615, 0.0002627], floor: [4.074]}
    yaw.blend: {delay: 0.012, misalignment: 0.01145}
    yaw.dems: {p: 1, d: 0, s: 0.07591, process_noise: [0.02321, 0.2816, 0.396, 11.66],
      output_noise: [0.00019, 0.05349], interval: [0.0, 5.327e-05, 3.99, 9.744e-05], s_min: 0.001,
      s_max: 1.0, floor: [4.028, 0.9984], memory: 3.0}
    yaw.dems.pose_only: {process_noise: [0.005624, 0.1333, 1.03], output_noise: [0.0007658],
      interval: [0.0, 0.0004181, 25.22, 0.000616], floor: [0.9992]}
    yaw.kf: {process_noise: [0.02294, 0.2691, 0.3769, 11.59], output_noise: [0.0007652, 0.03687],
      interval: [0.0, 5.368e-05, 3.876, 9.467e-05]}
    yaw.kf.pose_only: {process_noise: [0.00588, 0.1285, 0.9803], output_noise: [0.0007652],
      interval: [0.0, 0.0004161, 25.41, 0.0006207]}
    yaw.sa: {process_noise: [0.01157, 0.1067, 0.2157, 5.506], output_noise: [0.0007652, 0.3262],
      interval: [0.0, 3.658e-05, 2.489, 6.078e-05],
      ar: [0.5088101723060245, -0.007940386203591254, -0.4201643936493176, 0.07067634639685419, 0.060042828342933015, -0.17270386427018167]}
    yaw.sa.pose_only: {process_noise: [0.003169, 0.187, 1.207], output_noise: [0.0007652],
      interval: [0.0, 0.0004109, 24.93, 0.0006089],
      ar: [0.14426046540481333, 0.010605643368739608, -0.40949472248777036, -0.03127947837713761, 0.0584384030999601, -0.35589782065303394]}
    yaw.smikf: {process_noise: [0.02266, 0.3229, 1.004, 12.54], output_noise: [0.0007652, 0.0371],
      interval: [0.0, 5.629e-05, 4.018, 9.813e-05], ar: [-0.3069557042353884]}
    yaw.smikf.pose_only: {process_noise: [0.005925, 0.1312, 0.9999], output_noise: [0.0007652],
      interval: [0.0, 0.0004164, 25.4, 0.0006203], ar: [-0.019292476874449422]}
    yaw.kernel_kf: {process_noise: [0.04945, 0.486, 0.7607, 22.66],
      output_noise: [0.0001169, 0.883], interval: [0.0, 8.324e-05, 5.867, 0.0001433], s_min: 0.001,
      s_max: 1.0, floor: [6.545, 0.322]}
    yaw.kernel_kf.pose_only: {process_noise: [0.008482, 0.9008, 3.613], output_noise: [0.0009775],
      interval: [0.0, 0.0003826, 32.39, 0.000791], floor: [0.7828]}
    horizontal.blend: {delay: 0.0, misalignment: 0.0}
    horizontal.dems: {p: 4, d: 0, s: 0.05757, process_noise: [0.000261, 0.07333, 0.04217, 1.0],
      output_noise: [0.0002878, 1.0], interval: [0.0, 1.856e-05, 5.744, 0.0001274], s_min: 0.001,
      s_max: 1.0, floor: [0.8204, 1.0], memory: 3.0}
    horizontal.dems.pose_only: {process_noise: [0.0005387, 0.2754, 0.02195],
      output_noise: [0.0001296], interval: [0.0, 2.981e-05, 9.653, 0.0002141], floor: [1.822]}
    horizontal.kf: {process_noise: [0.0002509, 0.04685, 0.05659, 1.0],
      output_noise: [0.0002361, 1.0], interval: [0.0, 1.998e-05, 5.324, 0.0001181]}
    horizontal.kf.pose_only: {process_noise: [0.0006425, 0.005995, 1.087],
      output_noise: [0.0002361], interval: [0.0, 2.909e-05, 6.945, 0.000154]}
    horizontal.sa: {process_noise: [0.0005657, 0.02736, 0.01354, 0.3216],
      output_noise: [0.0002361, 1.0], interval: [0.0, 1.847e-05, 6.279, 0.0001392],
      ar: [0.31869670290867363, 0.8105983182075716, -0.0535410953852086, -0.7063621732621652, -0.14396200324682434, 0.5853648838652354]}
    horizontal.sa.pose_only: {process_noise: [0.0005745, 0.008009, 1.104],
      output_noise: [0.0002361], interval: [0.0, 2.931e-05, 7.159, 0.0001588],
      ar: [0.22004602326616934, 0.49909388131229193, -0.016134439111024433, -0.5109692688595637, -0.29169220468272444, 0.42517003594523134]}
    horizontal.smikf: {process_noise: [0.0001609, 0.0376, 0.04293, 0.7541],
      output_noise: [0.0002361, 1.0], interval: [0.0, 1.996e-05, 5.375, 0.0001192],
      ar: [0.2750004448587445]}
    horizontal.smikf.pose_only: {process_noise: [0.0006834, 0.006681, 1.207],
      output_noise: [0.0002361], interval: [0.0, 2.921e-05, 6.901, 0.000153],
      ar: [-0.10089335214547626]}
    horizontal.kernel_kf: {process_noise: [0.0007771, 0.2999, 0.2941, 5.311],
      output_noise: [0.0001305, 1.0], interval: [0.0, 1.788e-05, 5.54, 0.0001228], s_min: 0.001,
      s_max: 1.0, floor: [1.81, 1.0]}
    horizontal.kernel_kf.pose_only: {process_noise: [0.001969, 0.03602, 6.549],
      output_noise: [0.0001355], interval: [0.0, 2.7e-05, 6.993, 0.0001551], floor: [1.742]}
    vertical.blend: {delay: 0.0, misalignment: 0.0}
    vertical.dems: {p: 1, d: 0, s: 0.06429, process_noise: [0.0004481, 0.02091, 0.3579, 1.0],
      output_noise: [8.56e-05, 1.0], interval: [0.0, 1.186e-05, 6.01, 0.0001128], s_min: 0.001,
      s_max: 1.0, floor: [1.507, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [0.000253, 0.02308, 0.3459], output_noise: [6.233e-05],
      interval: [0.0, 1.385e-05, 5.493, 0.0001031], floor: [2.069]}
    vertical.kf: {process_noise: [0.0005415, 0.0199, 0.3565, 1.0], output_noise: [0.000129, 1.0],
      interval: [0.0, 1.177e-05, 6.057, 0.0001137]}
    vertical.kf.pose_only: {process_noise: [0.0006707, 0.002767, 0.5565], output_noise: [0.000129],
      interval: [0.0, 1.272e-05, 6.19, 0.0001162]}
    vertical.sa: {process_noise: [0.0004141, 0.03515, 0.6859, 1.879], output_noise: [0.000129, 1.0],
      interval: [0.0, 1.15e-05, 5.993, 0.0001125],
      ar: [0.18260249200842837, -0.21838540386781713, -0.3052452693399994, -0.13677640988400194, 0.026387616071745303, -0.20791128201206116]}
    vertical.sa.pose_only: {process_noise: [0.0007507, 0.006455, 1.005], output_noise: [0.000129],
      interval: [0.0, 1.268e-05, 6.449, 0.000121],
      ar: [0.2695026119133822, -0.09968640778740283, -0.2990747084406239, -0.12319129005118451, 0.0792331705443665, -0.27017062308433865]}
    vertical.smikf: {process_noise: [0.0005411, 0.01985, 0.3558, 0.998],
      output_noise: [0.000129, 1.0], interval: [0.0, 1.178e-05, 6.069, 0.0001139],
      ar: [0.0020122193822240445]}
    vertical.smikf.pose_only: {process_noise: [0.0007582, 0.005258, 0.7239],
      output_noise: [0.000129], interval: [0.0, 1.267e-05, 6.094, 0.0001144],
      ar: [-0.19521932009830356]}
    vertical.kernel_kf: {process_noise: [0.001117, 0.1437, 2.245, 5.311],
      output_noise: [0.0001156, 1.0], interval: [0.0, 1.148e-05, 5.825, 0.0001093], s_min: 0.001,
      s_max: 1.0, floor: [1.116, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.001559, 0.02042, 3.566],
      output_noise: [0.0001244], interval: [0.0, 1.243e-05, 6.131, 0.0001151], floor: [1.036]}
