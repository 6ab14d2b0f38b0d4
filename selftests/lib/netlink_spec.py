# SPDX-License-Identifier: GPL-2.0 OR MIT
"""SCHEMA SPEC: check a netlink spec, and print each C name that it implies with its value."""
import pathlib
import sys

import jsonschema
import yaml

schema, spec = (yaml.safe_load(pathlib.Path(path).read_text()) for path in sys.argv[1:])
jsonschema.Draft7Validator(schema).validate(spec)


def show(prefix, names, first):
    for value, name in enumerate(names, first):
        print((prefix + name).upper().replace("-", "_"), value)


show("kfec-family-", ["version"], spec["version"])
for each in spec["definitions"]:
    if each["type"] == "const":
        show("kfec-", [each["name"]], each["value"])
    else:
        show(each.get("name-prefix", f"kfec-{each['name']}-"), each["entries"], 0)
for each in spec["attribute-sets"]:
    show(each["name-prefix"], [attribute["name"] for attribute in each["attributes"]], 1)
show("kfec-cmd-", [operation["name"] for operation in spec["operations"]["list"]], 1)
