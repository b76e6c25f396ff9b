# Written by `dems calibrate`.
/**:
  ros__parameters:
    # The rig. Other settings have their defaults; docs/parameters.md lists them all.
    rate: 120.0
    pose: {topic: "pose", type: "geometry_msgs/msg/PoseStamped", y_up: false}
    motors: {topic: "motors", type: "sensor_msgs/msg/JointState"}

    # The vehicle. `vehicle` is the axis that pose.axis names.
    vehicle: {mix: [1.0, -1.0, -1.0, 1.0], gain: 0.09361, lag: 0.01103, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 434.6, rate_feedback: 10.74, delay: 0.01423}
    pitch.vehicle: {mix: [-1.0, -1.0, 1.0, 1.0], gain: 0.1979, lag: 0.006554, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 366.7, rate_feedback: 35.19, delay: 0.0127}
    yaw.vehicle: {mix: [1.0, -1.0, 1.0, -1.0], gain: 0.004551, lag: 0.148, trim_time: 2.0,
      bias_time: 3.0, feedback: true, angle_feedback: 831.8, rate_feedback: 30.78, delay: 0.03411}
    thrust: {exponent: 1.0, zero: 0.0, hover: 167.5, limits: [0.0, 1000000000.0], lag: 0.029,
      up: [0.01466, 0.01466, 0.01466, 0.01466], forward: [0.0], left: [0.0], axis: [0.0, 0.0, 1.0],
      centre: [0.0, 0.0, 0.0]}

    # Fitted to 102 s at 120 Hz of exp_21_WW_WM_1, exp_24_WW_WM_2, exp_24_WW_WM_0.
    # Roll: with feedback. Mix +1 -1 -1 +1, gain 0.09361, lag 0.01103 s.
    # Pitch: with feedback. Mix -1 -1 +1 +1, gain 0.1979, lag 0.006554 s.
    # Yaw: with feedback. Mix +1 -1 +1 -1, gain 0.004551, lag 0.148 s.
    # Thrust: (command - 0) to the power 1, with no saturation seen.
    #
    # RMSE on a quarter that no fit or choice saw: of the rates in rad/s, against the gyro; of the
    # velocity in m/s, against the smoothed positions.
    #                            roll    pitch    yaw     horizontal    vertical
    # -------------------------  ------  -------  ------  ------------  ----------
    # dems                       0.0263  0.0257   0.0165  0.0084        0.0059
    # kf                         0.0263  0.0258   0.0184  0.0085        0.0059
    # sa                         0.0262  0.0257   0.0168  0.0082        0.0059
    # smikf                      0.0263  0.0258   0.0188  0.0085        0.0059
    # kernel_kf                  0.0266  0.0258   0.0180  0.0081        0.0059
    # dems_paper                 0.0505
    # tuned low-pass derivative  0.0483  0.0676   0.0411  0.0140        0.0080
    # dems from the pose alone   0.0462  0.0611   0.0457  0.0103        0.0062
    # dems, in its 95% interval  97%     97%      97%
    # gyro behind the poses, ms  13      13       12
    #
    # Good: dems on the roll axis has 0.54 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.039 s.
    # Good: dems on the pitch axis has 0.38 of the derivative's error, and 1.00 of kf's. Its s was
    # about 0.053 s.
    # Good: dems on the yaw axis has 0.40 of the derivative's error, and 0.90 of kf's. Its s was
    # about 0.077 s.
    # Good: dems on the horizontal axis has 0.60 of the derivative's error, and 0.99 of kf's. Its s
    # was about 0.058 s.
    # Good: dems on the vertical axis has 0.74 of the derivative's error, and 1.00 of kf's. Its s
    # was about 0.068 s.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.013, input_scale: 0.8672, echoes: [-0.002353, -0.03682, 0.02321, -0.005896]}
    dems: {p: 1, d: 0, s: 0.03939, process_noise: [0.003216, 0.09501, 0.1783, 1.749],
      output_noise: [0.0002593, 0.1402], interval: [0.0, 0.00019, 1.89, 4.656e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.998, 1.614], memory: 3.0}
    dems.pose_only: {process_noise: [0.001262, 0.1742, 0.01068], output_noise: [0.000192],
      interval: [0.0, 0.0007858, 10.1, 0.0002488], floor: [2.697]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.06445, 0.1571, 1.653, 1.653],
      output_noise: [0.00141, 0.3902], interval: [0.0, 0.001066, 4.772, 0.0001176], s_min: 0.001,
      s_max: 0.03523}
    dems_paper.pose_only: {process_noise: [0.1678, 0.319, 1.27], output_noise: [0.0002944],
      interval: [0.0, 0.0008572, 7.713, 0.00019]}
    kf: {process_noise: [0.003528, 0.09538, 0.1727, 1.754], output_noise: [0.000518, 0.2345],
      interval: [0.0, 0.0001877, 1.874, 4.616e-05]}
    kf.pose_only: {process_noise: [0.001154, 0.1686, 0.01494], output_noise: [0.000518],
      interval: [0.0, 0.0007744, 10.01, 0.0002466]}
    sa: {process_noise: [0.003567, 0.1008, 0.1809, 1.862], output_noise: [0.000518, 0.228],
      interval: [0.0, 0.0001888, 1.891, 4.658e-05],
      ar: [0.04454136113718555, -0.10351521366869884, -0.0571061515088926, 0.15485191531042097, -0.13706255510732318, 0.02632169870804816]}
    sa.pose_only: {process_noise: [0.0012, 0.1962, 0.02241], output_noise: [0.000518],
      interval: [0.0, 0.0007604, 10.7, 0.0002635],
      ar: [0.19515193745744644, 0.09653764758776184, -0.15189983442231836, -0.15156537161904732, -0.17368115854106905, 0.29661482320971166]}
    smikf: {process_noise: [0.003456, 0.09089, 0.1615, 1.694], output_noise: [0.000518, 0.2324],
      interval: [0.0, 0.000188, 1.872, 4.612e-05], ar: [0.053900665718742476]}
    smikf.pose_only: {process_noise: [0.001143, 0.1602, 0.01419], output_noise: [0.000518],
      interval: [0.0, 0.0007753, 10.0, 0.0002464], ar: [0.0495275983645493]}
    kernel_kf: {process_noise: [0.02009, 0.5481, 1.037, 9.994], output_noise: [0.0002799, 0.1791],
      interval: [0.0, 0.0001947, 2.046, 5.04e-05], s_min: 0.001, s_max: 1.0, floor: [1.851, 1.259]}
    kernel_kf.pose_only: {process_noise: [0.01348, 0.8605, 0.05702], output_noise: [0.0003246],
      interval: [0.0, 0.0007323, 12.8, 0.0003153], floor: [1.596]}
    pitch.blend: {delay: 0.013, input_scale: 1.301, echoes: [0.001078, -0.006801, 0.02052, 0.02327]}
    pitch.dems: {p: 1, d: 0, s: 0.05244, process_noise: [0.003049, 0.1709, 0.3075, 4.576],
      output_noise: [0.0005806, 0.3243], interval: [0.0, 0.0001998, 2.089, 7.035e-05], s_min: 0.001,
      s_max: 1.0, floor: [2.759, 0.998], memory: 3.0}
    pitch.dems.pose_only: {process_noise: [0.000631, 0.2911, 0.04522], output_noise: [0.0002403],
      interval: [0.0, 0.001322, 7.359, 0.0002478], floor: [6.663]}
    pitch.kf: {process_noise: [0.003758, 0.1594, 0.281, 4.779], output_noise: [0.001602, 0.2933],
      interval: [0.0, 0.0001996, 2.081, 7.007e-05]}
    pitch.kf.pose_only: {process_noise: [0.0006408, 0.2899, 0.04365], output_noise: [0.001602],
      interval: [0.0, 0.001323, 7.327, 0.0002467]}
    pitch.sa: {process_noise: [0.002634, 0.1613, 0.2784, 4.819], output_noise: [0.001602, 0.3047],
      interval: [0.0, 0.0002006, 2.111, 7.109e-05],
      ar: [0.04047190046958251, 0.12890694287927404, 0.12003604800177613, -0.06680296433621381, -0.3260918512545798, 0.0411552087063059]}
    pitch.sa.pose_only: {process_noise: [0.0007351, 0.263, 0.03364], output_noise: [0.001602],
      interval: [0.0, 0.001261, 8.294, 0.0002793],
      ar: [0.10765172809729234, -0.055711900988442274, -0.11552776403829212, 0.0009623460274389168, 0.06407978717629875, 0.21814961095885546]}
    pitch.smikf: {process_noise: [0.003597, 0.1491, 0.2533, 4.517],
      output_noise: [0.001602, 0.2816], interval: [0.0, 0.0001986, 2.077, 6.994e-05],
      ar: [0.06565050859507887]}
    pitch.smikf.pose_only: {process_noise: [0.0004267, 0.2145, 0.02457], output_noise: [0.001602],
      interval: [0.0, 0.00131, 7.087, 0.0002387], ar: [0.3631817868182811]}
    pitch.kernel_kf: {process_noise: [0.02001, 1.042, 1.959, 28.99],
      output_noise: [0.0008035, 0.2505], interval: [0.0, 0.0001898, 1.933, 6.508e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.993, 1.2]}
    pitch.kernel_kf.pose_only: {process_noise: [0.007377, 1.058, 0.1546], output_noise: [0.0004034],
      interval: [0.0, 0.00122, 8.066, 0.0002716], floor: [3.97]}
    yaw.blend: {delay: 0.012, input_scale: 0.9066,
      echoes: [-0.0002465, -0.02159, 0.004237, -0.01391]}
    yaw.dems: {p: 1, d: 0, s: 0.07164, process_noise: [0.02161, 0.3382, 0.5802, 12.63],
      output_noise: [0.0002177, 0.06145], interval: [0.0, 0.0001114, 4.729, 0.0001371],
      s_min: 0.001, s_max: 1.0, floor: [3.226, 0.9959], memory: 3.0}
    yaw.dems.pose_only: {process_noise: [0.005594, 0.1675, 0.8353], output_noise: [0.0007144],
      interval: [0.0, 0.0008272, 18.92, 0.0005485], floor: [0.983]}
    yaw.kf: {process_noise: [0.0214, 0.3252, 0.5391, 12.57], output_noise: [0.0007022, 0.05994],
      interval: [0.0, 0.000124, 4.273, 0.0001239]}
    yaw.kf.pose_only: {process_noise: [0.006313, 0.1639, 0.8693], output_noise: [0.0007022],
      interval: [0.0, 0.0008289, 18.34, 0.0005318]}
    yaw.sa: {process_noise: [0.01421, 0.238, 0.5105, 10.72], output_noise: [0.0007022, 0.07911],
      interval: [0.0, 0.0001075, 3.836, 0.0001112],
      ar: [0.0006714334414060765, 0.05152685297573288, -0.19588311344068893, -0.060630774665083466, 0.022194791726509552, -0.0333854170667268]}
    yaw.sa.pose_only: {process_noise: [0.003919, 0.2286, 0.9478], output_noise: [0.0007022],
      interval: [0.0, 0.0008036, 20.26, 0.0005874],
      ar: [-0.02628210742476065, 0.027596644671347405, -0.3377135485470953, -0.0530348259008502, -0.047127474750448844, -0.18509931966651366]}
    yaw.smikf: {process_noise: [0.02217, 0.3711, 0.6971, 12.97], output_noise: [0.0007022, 0.06724],
      interval: [0.0, 0.0001303, 4.276, 0.000124], ar: [-0.1369525542756792]}
    yaw.smikf.pose_only: {process_noise: [0.006346, 0.1669, 0.8839], output_noise: [0.0007022],
      interval: [0.0, 0.0008289, 18.33, 0.0005315], ar: [-0.01618296875385822]}
    yaw.kernel_kf: {process_noise: [0.02635, 0.2591, 8.042, 71.59],
      output_noise: [0.0003865, 0.05779], interval: [0.0, 0.00013, 4.34, 0.0001259], s_min: 0.001,
      s_max: 1.0, floor: [1.817, 3.564]}
    yaw.kernel_kf.pose_only: {process_noise: [0.01301, 1.021, 2.558], output_noise: [0.0008653],
      interval: [0.0, 0.0009368, 12.32, 0.0003574], floor: [0.8115]}
    horizontal.blend: {delay: 0.0, input_scale: 0.4714, echoes: [0.0002637, 0.0, 0.03, 0.008664]}
    horizontal.dems: {p: 4, d: 0, s: 0.05696, process_noise: [0.0002403, 0.06706, 0.03755, 1.0],
      output_noise: [0.0002635, 1.0], interval: [0.0, 2.497e-05, 5.444, 0.0001141], s_min: 0.001,
      s_max: 1.0, floor: [0.8218, 1.0], memory: 3.0}
    horizontal.dems.pose_only: {process_noise: [0.0005094, 0.2361, 0.0189],
      output_noise: [0.0001465], interval: [0.0, 4.159e-05, 7.678, 0.0001609], floor: [1.478]}
    horizontal.kf: {process_noise: [0.0002301, 0.0432, 0.04903, 1.0],
      output_noise: [0.0002165, 1.0], interval: [0.0, 2.605e-05, 5.431, 0.0001138]}
    horizontal.kf.pose_only: {process_noise: [0.0006322, 0.005972, 1.012],
      output_noise: [0.0002165], interval: [0.0, 3.894e-05, 6.567, 0.0001376]}
    horizontal.sa: {process_noise: [0.0002002, 0.02018, 0.0117, 0.3402],
      output_noise: [0.0002165, 1.0], interval: [0.0, 2.531e-05, 6.063, 0.0001271],
      ar: [0.24973208731824853, 0.27777705064108665, -0.0024691559319956384, -0.09081920560519602, -0.0037097484635528477, 0.2809822055520278]}
    horizontal.sa.pose_only: {process_noise: [0.0005316, 0.008536, 1.078],
      output_noise: [0.0002165], interval: [0.0, 3.897e-05, 7.024, 0.0001472],
      ar: [0.20809058820796283, 0.47012864456705394, -0.020488233056614805, -0.4869284980470777, -0.30015791166865546, 0.3977455842587042]}
    horizontal.smikf: {process_noise: [0.0001581, 0.0349, 0.03619, 0.7635],
      output_noise: [0.0002165, 1.0], interval: [0.0, 2.614e-05, 5.486, 0.000115],
      ar: [0.26351620964813466]}
    horizontal.smikf.pose_only: {process_noise: [0.0006738, 0.006716, 1.13],
      output_noise: [0.0002165], interval: [0.0, 3.892e-05, 6.478, 0.0001358],
      ar: [-0.1057924441875863]}
    horizontal.kernel_kf: {process_noise: [0.0007345, 0.2785, 0.2593, 5.311],
      output_noise: [0.0001232, 1.0], interval: [0.0, 2.329e-05, 5.568, 0.0001167], s_min: 0.001,
      s_max: 1.0, floor: [1.757, 1.0]}
    horizontal.kernel_kf.pose_only: {process_noise: [0.001842, 0.03542, 6.087],
      output_noise: [0.0001277], interval: [0.0, 3.611e-05, 6.722, 0.0001409], floor: [1.696]}
    vertical.blend: {delay: 0.0, input_scale: 0.805, echoes: [3.046e-05, 0.0, 0.03, 0.02058]}
    vertical.dems: {p: 1, d: 0, s: 0.06479, process_noise: [0.0004244, 0.01944, 0.3244, 1.0],
      output_noise: [7.951e-05, 1.0], interval: [0.0, 1.562e-05, 5.943, 0.0001085], s_min: 0.001,
      s_max: 1.0, floor: [1.482, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [0.0002462, 0.02136, 0.3161],
      output_noise: [5.982e-05], interval: [0.0, 1.772e-05, 5.247, 9.582e-05], floor: [1.969]}
    vertical.kf: {process_noise: [0.0005061, 0.01844, 0.323, 1.0], output_noise: [0.0001178, 1.0],
      interval: [0.0, 1.549e-05, 6.061, 0.0001107]}
    vertical.kf.pose_only: {process_noise: [0.0006608, 0.002208, 0.5217], output_noise: [0.0001178],
      interval: [0.0, 1.655e-05, 6.053, 0.0001105]}
    vertical.sa: {process_noise: [0.0003753, 0.03289, 0.6153, 1.877],
      output_noise: [0.0001178, 1.0], interval: [0.0, 1.487e-05, 6.149, 0.0001123],
      ar: [0.18495532434993048, -0.22293141375167114, -0.3043819197516782, -0.1305873924561134, 0.017315300271831098, -0.20166921054292858]}
    vertical.sa.pose_only: {process_noise: [0.0007226, 0.006097, 0.9383], output_noise: [0.0001178],
      interval: [0.0, 1.619e-05, 6.411, 0.0001171],
      ar: [0.26492457628285804, -0.10496342525539833, -0.30383113118627453, -0.12057924555124795, 0.08526049488736243, -0.2764682813387476]}
    vertical.smikf: {process_noise: [0.000506, 0.01844, 0.3229, 0.9998],
      output_noise: [0.0001178, 1.0], interval: [0.0, 1.544e-05, 6.04, 0.0001103],
      ar: [0.00019315881948094368]}
    vertical.smikf.pose_only: {process_noise: [0.0007252, 0.004765, 0.6643],
      output_noise: [0.0001178], interval: [0.0, 1.652e-05, 5.964, 0.0001089],
      ar: [-0.18800242147282756]}
    vertical.kernel_kf: {process_noise: [0.0009377, 0.1354, 2.029, 5.311],
      output_noise: [0.0001081, 1.0], interval: [0.0, 1.51e-05, 5.91, 0.0001079], s_min: 0.001,
      s_max: 1.0, floor: [1.09, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.001442, 0.01879, 3.279],
      output_noise: [0.0001161], interval: [0.0, 1.613e-05, 6.012, 0.0001098], floor: [1.014]}
