"""The parameter tables of the manual. `python -m dems_ros.settings.reference` prints them."""

import itertools
import json

from dems_ros.observers import OBSERVERS
from dems_ros.settings.config import load_settings
from dems_ros.settings.inputs import AXES
from dems_ros.settings.schema import Parameter, parameters
from dems_ros.settings.views import TRANSLATIONS

_HEAD = """\
# Parameters

The nodes and the commands read the same ROS parameter file. Defaults are those of the `ardrone2`
config. Only the parameters marked *live* can be changed on a running node. `config` names another
file to start from; see [rig.md](rig.md).

`python -m dems_ros.settings.reference` writes this page from the settings' schema.
"""
_OBSERVER_HEAD = """\
## Observers

Each observer reads the group of its name, such as `kf.process_noise`; `dem` reads that of `dems`.
[`dems calibrate`](calibration.md) writes them all. Noise levels are standard deviations, but for
the `process_noise` of `dems`, `kf`, `sa` and `smikf`: that is the root of a spectral density.
"""
_AXES = (*AXES, *TRANSLATIONS)
_AXES_NOTE = """\
## The other axes

`vehicle`, `blend` and the observers' groups above are those of the axis `pose.axis`. The others
have the same groups under their own names, such as `yaw.vehicle.gain` or `vertical.kf.interval`.

| Name | Axis | Groups |
|---|---|---|
| `roll`, `pitch`, `yaw` | The body's X, Y and Z. The one that `pose.axis` names is refused. | All but `dems_paper` |
| `horizontal`, `vertical` | The world's X and Y, and its Z. Read position and m for angle and rad. | The same, without `vehicle` |

A config that gives `vehicle.mix`, with another mix or gain than the config below it, describes
another vehicle. What it leaves out of `thrust`, `blend` and these groups is then not inherited: those
axes work from the pose alone.
"""  # noqa: E501


def reference_page() -> str:
    everything = [each for each in parameters(load_settings()) if _group(each) not in _AXES]
    of_observers = [each for each in everything if _group(each) in OBSERVERS]
    general = [each for each in everything if each not in of_observers]
    parts = [_HEAD]
    for group, members in itertools.groupby(general, _group):
        rows = [
            f"| `{each.name}` | `{json.dumps(each.value)}` | {_meaning(each)} |" for each in members
        ]
        parts.append(f"## {group.capitalize() or 'General'}\n\n" + _table("Default", rows))

    owners: dict[tuple[str, str], list[str]] = {}
    for each in of_observers:
        owners.setdefault((each.name.partition(".")[2], _meaning(each)), []).append(_group(each))
    rows = [
        f"| `{key}` | {', '.join(names)} | {meaning} |"
        for (key, meaning), names in sorted(owners.items())
    ]
    return "\n".join([*parts, _OBSERVER_HEAD, _table("Groups", rows), _AXES_NOTE])


def _table(middle: str, rows: list[str]) -> str:
    return "\n".join([f"| Parameter | {middle} | Meaning |", "|---|---|---|", *rows, ""])


def _group(parameter: Parameter) -> str:
    return parameter.name.partition(".")[0] if "." in parameter.name else ""


def _meaning(parameter: Parameter) -> str:
    rule = parameter.rule
    choices = " One of " + ", ".join(f"`{c}`" for c in rule.choices) + "." if rule.choices else ""
    return rule.description + choices + (" *Live.*" if rule.live else "")


if __name__ == "__main__":
    print(reference_page(), end="")
