# Written by `dems calibrate`.
/**:
  ros__parameters:
    # The rig. Other settings have their defaults; docs/parameters.md lists them all.
    rate: 120.0
    pose: {topic: "pose", type: "geometry_msgs/msg/PoseStamped", y_up: false}
    motors: {topic: "motors", type: "sensor_msgs/msg/JointState"}

    # The vehicle. `vehicle` is the axis that pose.axis names.
    vehicle: {mix: [1.0, -1.0, -1.0, 1.0], gain: 0.2573, lag: 0.01585, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 340.4, rate_feedback: 19.42, delay: 0.03537}
    pitch.vehicle: {mix: [-1.0, -1.0, 1.0, 1.0], gain: 0.2769, lag: 0.01, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 347.4, rate_feedback: 36.71, delay: 0.01634}
    yaw.vehicle: {mix: [1.0, -1.0, 1.0, -1.0], gain: 0.004532, lag: 0.1028, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 826.3, rate_feedback: 49.21, delay: 0.05295}
    thrust: {exponent: 1.0, zero: 0.0, hover: 167.6, limits: [0.0, 1000000000.0], lag: 0.03269,
      up: [0.01466, 0.01466, 0.01466, 0.01466], forward: [0.0], left: [0.0], axis: [0.0, 0.0, 1.0],
      centre: [0.0, 0.0, 0.0]}

    # Fitted to 85 s at 120 Hz of exp_21_WW_WM_1, exp_24_WW_WM_2.
    # Roll: with feedback. Mix +1 -1 -1 +1, gain 0.2573, lag 0.01585 s.
    # Pitch: with feedback. Mix -1 -1 +1 +1, gain 0.2769, lag 0.01 s.
    # Yaw: with feedback. Mix +1 -1 +1 -1, gain 0.004532, lag 0.1028 s.
    # Thrust: (command - 0) to the power 1, with no saturation seen.
    #
    # RMSE on a quarter that no fit or choice saw: of the rates in rad/s, against the gyro; of the
    # velocity in m/s, against the smoothed positions.
    #                            roll    pitch    yaw     horizontal    vertical
    # -------------------------  ------  -------  ------  ------------  ----------
    # dems                       0.0263  0.0254   0.0161  0.0090        0.0064
    # kf                         0.0263  0.0253   0.0161  0.0091        0.0064
    # sa                         0.0262  0.0253   0.0131  0.0088        0.0063
    # smikf                      0.0263  0.0253   0.0160  0.0091        0.0064
    # kernel_kf                  0.0276  0.0257   0.0189  0.0088        0.0064
    # dems_paper                 0.0613
    # tuned low-pass derivative  0.0509  0.0698   0.0429  0.0152        0.0086
    # dems from the pose alone   0.0485  0.0644   0.0475  0.0112        0.0067
    # dems, in its 95% interval  94%     96%      96%
    # gyro behind the poses, ms  13      13       12
    #
    # Good: dems on the roll axis has 0.52 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.056 s.
    # Good: dems on the pitch axis has 0.36 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.065 s.
    # Good: dems on the yaw axis has 0.37 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.082 s.
    # Good: dems on the horizontal axis has 0.60 of the derivative's error, and 0.99 of kf's. Its s
    # was about 0.059 s.
    # Good: dems on the vertical axis has 0.74 of the derivative's error, and 1.00 of kf's. Its s
    # was about 0.068 s.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.013, input_scale: 0.8148, echoes: [-0.004088, -0.03868, 0.03344, -0.006494],
      input_gain: 0.1895, misalignment: 0.02617}
    dems: {p: 1, d: 0, s: 0.05544, process_noise: [0.002306, 0.08651, 0.196, 1.117],
      output_noise: [0.0002065, 0.1119], interval: [0.0, 0.0001358, 1.799, 5.92e-05], s_min: 0.001,
      s_max: 1.0, floor: [2.631, 1.877], memory: 3.0}
    dems.pose_only: {process_noise: [0.001137, 0.1808, 0.01057], output_noise: [0.0001866],
      interval: [0.0, 0.0005506, 8.108, 0.0002668], floor: [2.911]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.03033, 0.1647, 0.8552, 0.8552],
      output_noise: [0.0006313, 0.1772], interval: [0.0, 0.0014, 4.047, 0.0001332], s_min: 0.001,
      s_max: 0.016}
    dems_paper.pose_only: {process_noise: [0.04316, 0.3801, 1.268], output_noise: [0.001335],
      interval: [0.0, 0.0007395, 12.78, 0.0004205]}
    kf: {process_noise: [0.002734, 0.0836, 0.1881, 1.207], output_noise: [0.0005433, 0.2073],
      interval: [0.0, 0.0001359, 1.788, 5.884e-05]}
    kf.pose_only: {process_noise: [0.001021, 0.176, 0.01522], output_noise: [0.0005433],
      interval: [0.0, 0.0005517, 8.193, 0.0002696]}
    sa: {process_noise: [0.003149, 0.1012, 0.2247, 1.459], output_noise: [0.0005433, 0.2097],
      interval: [0.0, 0.0001359, 1.776, 5.845e-05],
      ar: [-0.15533593094209336, -0.15298261321710377, 0.11235730387106004, -0.06526679170178076, 0.0008406638272398755, -0.006026865397968556]}
    sa.pose_only: {process_noise: [0.001124, 0.2098, 0.02363], output_noise: [0.0005433],
      interval: [0.0, 0.0005312, 8.327, 0.000274],
      ar: [0.1695859794537354, 0.07437359747167788, -0.15700937261825673, -0.138031531176909, -0.15602803297215365, 0.280773286249994]}
    smikf: {process_noise: [0.002757, 0.08489, 0.1929, 1.222], output_noise: [0.0005433, 0.2084],
      interval: [0.0, 0.0001359, 1.786, 5.879e-05], ar: [-0.019544962349196657]}
    smikf.pose_only: {process_noise: [0.001006, 0.1642, 0.01419], output_noise: [0.0005433],
      interval: [0.0, 0.0005515, 8.184, 0.0002693], ar: [0.06782368336142867]}
    kernel_kf: {process_noise: [0.01657, 0.5868, 1.343, 7.77], output_noise: [0.0003474, 0.1759],
      interval: [0.0, 0.0001448, 1.945, 6.402e-05], s_min: 0.001, s_max: 1.0, floor: [1.564, 1.009]}
    kernel_kf.pose_only: {process_noise: [0.01391, 0.8667, 0.05332], output_noise: [0.0002741],
      interval: [0.0, 0.0005336, 10.08, 0.0003317], floor: [1.982]}
    pitch.blend: {delay: 0.013, input_scale: 0.8434,
      echoes: [-0.0007487, -0.007189, 0.0173, 0.02346], input_gain: 0.2019, misalignment: 0.01174}
    pitch.dems: {p: 1, d: 0, s: 0.06339, process_noise: [0.000959, 0.1495, 0.3011, 3.463],
      output_noise: [0.0005002, 0.2679], interval: [0.0, 0.0001246, 1.237, 6.586e-05], s_min: 0.001,
      s_max: 1.0, floor: [3.544, 1.138], memory: 3.0}
    pitch.dems.pose_only: {process_noise: [0.0005427, 0.3198, 0.03157], output_noise: [0.0002705],
      interval: [0.0, 0.0009363, 5.083, 0.0002706], floor: [6.555]}
    pitch.kf: {process_noise: [0.001376, 0.1276, 0.2412, 3.474], output_noise: [0.001773, 0.2448],
      interval: [0.0, 0.0001217, 1.21, 6.44e-05]}
    pitch.kf.pose_only: {process_noise: [0.0006532, 0.32, 0.04421], output_noise: [0.001773],
      interval: [0.0, 0.0009365, 5.093, 0.0002711]}
    pitch.sa: {process_noise: [0.001065, 0.1604, 0.2988, 4.23], output_noise: [0.001773, 0.2936],
      interval: [0.0, 0.0001223, 1.212, 6.453e-05],
      ar: [-0.03128455538753267, 0.033835063397983145, 0.04644085829456864, -0.07642401868263125, -0.23791760123948372, 0.011569010701112886]}
    pitch.sa.pose_only: {process_noise: [0.0007655, 0.2992, 0.02695], output_noise: [0.001773],
      interval: [0.0, 0.0008908, 5.475, 0.0002915],
      ar: [0.06292878949151778, -0.05749081102318021, -0.11327786849883167, -0.005060169643004335, 0.08393685297518864, 0.22373595237888363]}
    pitch.smikf: {process_noise: [0.001413, 0.1307, 0.2503, 3.547],
      output_noise: [0.001773, 0.2488], interval: [0.0, 0.0001221, 1.213, 6.458e-05],
      ar: [-0.02330729939701879]}
    pitch.smikf.pose_only: {process_noise: [0.0004497, 0.2391, 0.03061], output_noise: [0.001773],
      interval: [0.0, 0.0009328, 5.108, 0.0002719], ar: [0.3839707090972354]}
    pitch.kernel_kf: {process_noise: [0.004747, 0.9636, 1.986, 22.94],
      output_noise: [0.000933, 0.27], interval: [0.0, 0.0001257, 1.212, 6.45e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.9, 0.9543]}
    pitch.kernel_kf.pose_only: {process_noise: [0.006004, 1.161, 0.1439], output_noise: [0.0004351],
      interval: [0.0, 0.0008755, 5.38, 0.0002864], floor: [4.074]}
    yaw.blend: {delay: 0.012, input_scale: 0.8342,
      echoes: [-0.0003753, -0.01995, 0.004267, 0.008457], input_gain: 1.811, misalignment: 0.01145}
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
    horizontal.blend: {delay: 0.0, input_scale: 0.4733, echoes: [0.0002789, 0.0, 0.03, 0.008599],
      input_gain: 1.0, misalignment: 0.0}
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
    vertical.blend: {delay: 0.0, input_scale: 0.8081, echoes: [0.000103, 0.0, 0.03, 0.02035],
      input_gain: 1.0, misalignment: 0.0}
    vertical.dems: {p: 1, d: 0, s: 0.06423, process_noise: [0.0004465, 0.02095, 0.3573, 1.0],
      output_noise: [8.554e-05, 1.0], interval: [0.0, 1.189e-05, 6.02, 0.000113], s_min: 0.001,
      s_max: 1.0, floor: [1.508, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [0.000253, 0.02308, 0.3459], output_noise: [6.233e-05],
      interval: [0.0, 1.385e-05, 5.493, 0.0001031], floor: [2.069]}
    vertical.kf: {process_noise: [0.0005401, 0.01993, 0.356, 1.0], output_noise: [0.000129, 1.0],
      interval: [0.0, 1.179e-05, 6.065, 0.0001138]}
    vertical.kf.pose_only: {process_noise: [0.0006707, 0.002767, 0.5565], output_noise: [0.000129],
      interval: [0.0, 1.272e-05, 6.19, 0.0001162]}
    vertical.sa: {process_noise: [0.0004134, 0.03525, 0.6864, 1.882], output_noise: [0.000129, 1.0],
      interval: [0.0, 1.15e-05, 5.989, 0.0001124],
      ar: [0.181144300734935, -0.21905975264553085, -0.30547618468598725, -0.13700470975278456, 0.02635303594059607, -0.20800636342940426]}
    vertical.sa.pose_only: {process_noise: [0.0007507, 0.006455, 1.005], output_noise: [0.000129],
      interval: [0.0, 1.268e-05, 6.449, 0.000121],
      ar: [0.2695026119133822, -0.09968640778740283, -0.2990747084406239, -0.12319129005118451, 0.0792331705443665, -0.27017062308433865]}
    vertical.smikf: {process_noise: [0.0005396, 0.01988, 0.3552, 0.9979],
      output_noise: [0.000129, 1.0], interval: [0.0, 1.179e-05, 6.072, 0.000114],
      ar: [0.002074625027517916]}
    vertical.smikf.pose_only: {process_noise: [0.0007582, 0.005258, 0.7239],
      output_noise: [0.000129], interval: [0.0, 1.267e-05, 6.094, 0.0001144],
      ar: [-0.19521932009830356]}
    vertical.kernel_kf: {process_noise: [0.001129, 0.1438, 2.244, 5.311],
      output_noise: [0.0001155, 1.0], interval: [0.0, 1.146e-05, 5.814, 0.0001091], s_min: 0.001,
      s_max: 1.0, floor: [1.116, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.001559, 0.02042, 3.566],
      output_noise: [0.0001244], interval: [0.0, 1.243e-05, 6.131, 0.0001151], floor: [1.036]}
