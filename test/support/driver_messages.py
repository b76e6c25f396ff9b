"""Messages in the layouts of the drivers' own .msg files, and bags of them."""

import functools
import sqlite3
from contextlib import closing

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

LAYOUTS = {
    "mavros_msgs/msg/RCOut": "std_msgs/Header header; uint16[] channels",
    "px4_msgs/msg/ActuatorMotors": """uint64 timestamp; uint64 timestamp_sample;
        uint16 reversible_flags; uint8 NUM_CONTROLS = 12; float32[12] control""",
    "px4_msgs/msg/ActuatorOutputs": "uint64 timestamp; uint32 noutputs; float32[16] output",
    "px4_msgs/msg/SensorCombined": """uint64 timestamp; float32[3] gyro_rad;
        uint32 gyro_integral_dt; int32 accelerometer_timestamp_relative;
        float32[3] accelerometer_m_s2; uint32 accelerometer_integral_dt;
        uint8 accelerometer_clipping; uint8 gyro_clipping; uint8 accel_calibration_count;
        uint8 gyro_calibration_count""",
    "actuator_msgs/msg/Actuators": """std_msgs/Header header; float64[] position;
        float64[] velocity; float64[] normalized""",
    "crazyflie_interfaces/msg/LogDataGeneric": """std_msgs/Header header; uint32 timestamp;
        float32[] values""",
    "motion_capture_tracking_interfaces/msg/NamedPose": "string name; geometry_msgs/Pose pose",
    "motion_capture_tracking_interfaces/msg/NamedPoseArray": """std_msgs/Header header;
        NamedPose[] poses""",
    "mocap4r2_msgs/msg/Marker": """int8 USE_NAME=0; int8 id_type; int32 marker_index;
        string marker_name; geometry_msgs/Point translation""",
    "mocap4r2_msgs/msg/RigidBody": """string rigid_body_name; Marker[] markers;
        geometry_msgs/Pose pose""",
    "mocap4r2_msgs/msg/RigidBodies": """std_msgs/Header header; uint32 frame_number;
        mocap4r2_msgs/RigidBody[] rigidbodies""",
    "ardrone_autonomy/msg/Navdata": """std_msgs/Header header; float32 batteryPercent;
        uint32 state; int32 magX; int32 magY; int32 magZ; int32 pressure; int32 temp;
        float32 wind_speed; float32 wind_angle; float32 wind_comp_angle; float32 rotX;
        float32 rotY; float32 rotZ; int32 altd; float32 vx; float32 vy; float32 vz; float32 ax;
        float32 ay; float32 az; uint8 motor1; uint8 motor2; uint8 motor3; uint8 motor4;
        uint32 tags_count; uint32[] tags_type; uint32[] tags_xc; uint32[] tags_yc;
        uint32[] tags_width; uint32[] tags_height; float32[] tags_orientation;
        float32[] tags_distance; float32 tm""",
    "px4_msgs/msg/VehicleOdometry": """uint64 timestamp; uint64 timestamp_sample; uint8 pose_frame;
        float32[3] position; float32[4] q; uint8 velocity_frame; float32[3] velocity;
        float32[3] angular_velocity; float32[3] position_variance;
        float32[3] orientation_variance; float32[3] velocity_variance; uint8 reset_counter;
        int8 quality""",
    "vicon_receiver/msg/Position": """float32 x_trans; float32 y_trans; float32 z_trans;
        float32 x_rot; float32 y_rot; float32 z_rot; float32 w; string segment_name;
        string subject_name; int32 frame_number; string translation_type""",
    "lab_msgs/msg/Rotors": "std_msgs/Header header; float64[] speed",
}


@functools.cache
def types(ros1=False):
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
    parsed = {}
    for name, layout in LAYOUTS.items():
        parsed |= get_types_from_msg("\n".join(f.strip() for f in layout.split(";")), name)
    store.register(parsed)
    return store


def message(name, given=None, ros1=False):
    """A message from nested dicts and lists. Fields that are not given are zero or empty."""

    def build(kind, detail, value):
        if kind == Nodetype.NAME:
            return message(detail, value, ros1)
        if kind == Nodetype.BASE:
            return ("" if detail[0] == "string" else 0) if value is None else value
        (item_kind, item), length = detail
        items = [] if value is None else list(value)
        items += [None] * (length - len(items) if kind == Nodetype.ARRAY else 0)
        built = [build(item_kind, item, each) for each in items]
        is_numeric = item_kind == Nodetype.BASE and item[0] != "string"
        return np.array(built, dtype=item[0]) if is_numeric else built

    store, given = types(ros1), given or {}
    fields = store.fielddefs[name][1]
    assert set(given) <= {field for field, _ in fields}
    return store.types[name](*(build(*shape, given.get(field)) for field, shape in fields))


def header(t):
    seconds, nanoseconds = divmod(round(t * 1e9), 10**9)
    return {"stamp": {"sec": seconds, "nanosec": nanoseconds}}


def quaternion(roll, y_up=False):
    """Of a vehicle that is also pitched and yawed, so that a wrong frame shows."""
    rotation = Rotation.from_euler("ZYX", [0.9, 0.2, roll])
    if y_up:
        to_y_up = Rotation.from_euler("x", -90, degrees=True)
        rotation = to_y_up * rotation * to_y_up.inv()
    return dict(zip("xyzw", rotation.as_quat().tolist(), strict=True))


def pose_fields(name, t, q, position=(0.0, 0.0, 0.0)):
    """The attitude `q` at time `t`. Where there are several bodies, ours is cf231."""
    point = dict(zip("xyz", position, strict=True))
    ours, other = {"position": point, "orientation": q}, {"orientation": quaternion(1.0)}
    stamped = {"header": header(t)}
    transform = stamped | {
        "child_frame_id": "cf231",
        "transform": {"translation": point, "rotation": q},
    }
    return {
        "PoseStamped": stamped | {"pose": ours},
        "PoseWithCovarianceStamped": stamped | {"pose": {"pose": ours}},
        "Odometry": stamped | {"pose": {"pose": ours}},
        "QuaternionStamped": stamped | {"quaternion": q},
        "TransformStamped": transform,
        "TFMessage": {"transforms": [{"child_frame_id": "wand"}, transform]},
        "NamedPoseArray": stamped
        | {"poses": [{"name": "wand", "pose": other}, {"name": "cf231", "pose": ours}]},
        "RigidBodies": stamped
        | {
            "rigidbodies": [
                {"rigid_body_name": "wand", "markers": [{"marker_name": "tip"}], "pose": other},
                {"rigid_body_name": "cf231", "markers": [{}, {}], "pose": ours},
            ]
        },
    }[name.rpartition("/")[2]]


def motor_fields(name, t, values):
    stamped, values = {"header": header(t)}, [round(value) for value in values]
    return {
        "JointState": stamped | {"effort": values},
        "RCOut": stamped | {"channels": values + [0] * (16 - len(values))},
        "ActuatorMotors": {"control": values + [np.nan] * (12 - len(values))},
        "ActuatorOutputs": {"noutputs": 8, "output": values},
        "Actuators": stamped | {"normalized": values},
        "LogDataGeneric": stamped | {"values": values},
        "Navdata": stamped | {f"motor{k + 1}": value for k, value in enumerate(values)},
        "Float32MultiArray": {"data": values},
        "Rotors": stamped | {"speed": values},
    }[name.rpartition("/")[2]]


def record(path, messages, storage="MCAP", compression="NONE"):
    """Write (topic, type, time in s, fields) as a rosbag2 or, with storage ROS1, a ROS 1 bag."""
    ros1 = storage == "ROS1"
    if ros1:
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 4000
        if compression != "NONE":
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    store, connections = types(ros1), {}
    serialize = store.serialize_ros1 if ros1 else store.serialize_cdr
    with writer:
        for topic, name, t, fields in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, name, typestore=store)
            data = serialize(message(name, fields, ros1), name)
            writer.write(connections[topic], round(t * 1e9), data)
    return path


def as_humble_records(bag):
    """Take the message definitions out of an SQLite bag."""
    with closing(sqlite3.connect(next(bag.glob("*.db3")))) as database:
        database.executescript(
            "DROP TABLE message_definitions; UPDATE schema SET schema_version = 3;"
        )
    return bag
