"""Writing a config so that it reads back the same."""

from typing import Any

import yaml

from csbench.config.document import typed


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        quote = "'" if typed(data) != data else None  # or it would come back as a number
        return self.represent_scalar("tag:yaml.org,2002:str", data, quote)


_Dumper.add_representer(str, _Dumper.represent_str)


def to_yaml(data: dict[str, Any]) -> str:
    return yaml.dump(
        data, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=96
    )
