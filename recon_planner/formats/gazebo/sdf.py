"""The few pieces of SDFormat that the world and its robots share."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

Fields = Mapping[str, object]


def add(parent: Element, tag: str, fields: Fields, **attributes: str) -> Element:
    """A child element. A field that is a mapping nests, and a tuple is a list of numbers."""
    element = SubElement(parent, tag, attributes)
    for name, value in fields.items():
        if isinstance(value, Mapping):
            add(element, name, value)
        elif isinstance(value, tuple):
            SubElement(element, name).text = " ".join(f"{number:.12g}" for number in value)
        else:
            SubElement(element, name).text = str(value).lower() if value is True else str(value)
    return element


def add_shape(
    link: Element, name: str, shape: Fields, colour: Fields, solid: Fields | None
) -> None:
    """A visual and, unless `solid` is `None`, a collision with those further fields."""
    add(link, "visual", {**shape, "material": colour}, name=f"{name}_visual")
    if solid is not None:
        add(link, "collision", {**shape, **solid}, name=f"{name}_collision")


def add_system(parent: Element, name: str, fields: Fields) -> None:
    """One of Gazebo's own plugins, such as `DiffDrive`."""
    words = re.sub(r"(?<!^)(?=[A-Z])", "-", name).lower()
    library = f"gz-sim-{words}-system"
    add(parent, "plugin", fields, filename=library, name=f"gz::sim::systems::{name}")


def rename_for_fortress(root: Element) -> None:
    """Give every plugin its Ignition name. Fortress knows no other before 6.16."""
    for plugin in root.iter("plugin"):
        plugin.set("filename", plugin.attrib["filename"].replace("gz-sim", "ignition-gazebo"))
        plugin.set("name", plugin.attrib["name"].replace("gz::sim", "ignition::gazebo"))


def cylinder(radius: float, length: float) -> Fields:
    """A geometry whose axis is z."""
    return {"geometry": {"cylinder": {"radius": radius, "length": length}}}


def material(red: float, green: float, blue: float) -> Fields:
    return dict.fromkeys(("ambient", "diffuse"), (red, green, blue, 1))


def model_name(kind: str, number: int, name: str) -> str:
    """Unique, and safe in a scope or a topic, whatever text the id is."""
    return f"{kind}_{number}_{re.sub(r'[^A-Za-z0-9]+', '_', name)[:40]}"
