"""The model of each variant of a sweep, from a file, a Model or a function."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import msgspec

from plate_plugin.errors import InputError
from plate_plugin.io.model_file import apply_overrides, read_document, to_model
from plate_plugin.io.model_file.keys import ANALYSIS_FIELDS, MODEL_FIELDS, SOURCE_FIELDS, SOURCES
from plate_plugin.meshing import MeshFile, Outline, Rectangle, build_mesh, portable
from plate_plugin.meshing.script.bundle import Bundle
from plate_plugin.meshing.script.parameters import set_parameters
from plate_plugin.model.model import Model
from plate_plugin.sections import Profile
from plate_plugin.spec import Spec

Sweepable: TypeAlias = Model | str | os.PathLike[str] | Callable[..., Model]
Builder: TypeAlias = Callable[[Mapping[str, Any]], Model]


def builder(subject: Sweepable) -> Builder:
    """A function from a variant's settings to its model, which carries the files that it reads."""
    if isinstance(subject, Model):
        document, allow_shell = _document(subject), getattr(subject.mesh, "allow_shell", False)
        build = document_builder(document, Path(), allow_shell=allow_shell)
        return lambda settings: build(_as_in_a_file(settings))
    if isinstance(subject, str | os.PathLike):
        return document_builder(read_document(subject), Path(subject).parent)
    if not callable(subject):
        raise InputError(
            f"cannot sweep a {type(subject).__name__}; "
            "give a Model, a model file's path, or a function that builds a Model"
        )

    def called(settings: Mapping[str, Any]) -> Model:
        model = subject(**settings)
        if not isinstance(model, Model):
            raise InputError(f"the function gave a {type(model).__name__}; return a Model")
        return model.replace(mesh=_packed(model.mesh))

    return called


def document_builder(
    document: Mapping[str, Any], folder: Path, *, allow_shell: bool = False
) -> Builder:
    packed: dict[str, object] = {}

    def build(settings: Mapping[str, Any]) -> Model:
        model = to_model(apply_overrides(document, settings), folder)
        if not isinstance(model.mesh, MeshFile):
            return model.replace(mesh=portable(model.mesh))
        if (key := repr(model.mesh)) not in packed:
            packed[key] = _packed(model.mesh.replace(allow_shell=allow_shell))
        return model.replace(mesh=packed[key])

    return build


def _packed(source: object) -> object:
    """The source with its files, once its script is known to declare its parameters."""
    if isinstance(source, MeshFile) and source.parameters:
        script = Bundle(Path(source.path).absolute(), {}, source.allow_shell)
        set_parameters(script.declarations, source.parameters)
    return portable(source)


def _as_in_a_file(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """A Model has its theory and element at the top, and a file has them under [analysis]."""
    for key in settings:
        if key.startswith("materials."):
            raise InputError(
                f"cannot set {key}: a Model's sections hold their own materials; "
                "write sections.0.material.E, or sweep the model file by its path"
            )
    moved = {field.name: f"analysis.{field.name}" for field in ANALYSIS_FIELDS}
    if twice := [key for key, path in moved.items() if key in settings and path in settings]:
        raise InputError(f"{twice[0]} and {moved[twice[0]]} are the same key; keep one")
    return {moved.get(key, key): value for key, value in settings.items()}


def _document(model: Model) -> dict[str, Any]:
    """The tables that a model file would have, so that paths mean what they do in `--set`."""
    document = {
        key: _table(getattr(model, f.name), model.profiles) for key, f in MODEL_FIELDS.items()
    }
    document["profiles"] = _table(model.profiles, {})
    document["analysis"] = {field.name: getattr(model, field.name) for field in ANALYSIS_FIELDS}
    if to_model(document, Path()) != model.replace(mesh=None):
        raise InputError(
            "the model holds objects of your own classes, which a path cannot change; "
            "sweep a function that builds the model"
        )
    return document | {"mesh": _mesh_table(model.mesh)}


def _mesh_table(source: object) -> object:
    if isinstance(source, str | os.PathLike):
        source = MeshFile(os.fspath(source))
    if not isinstance(source, Rectangle | Outline | MeshFile):
        return build_mesh(source)
    fields = _table(source, {})
    (key,) = (key for key, kind in SOURCES.items() if isinstance(source, kind))
    fields[key] = fields.get("path") or fields.get("points") or [fields["a"], fields["b"]]
    return {field.name: fields[field.name] for field in SOURCE_FIELDS[key] if field.name in fields}


def _table(value: Any, profiles: Mapping[str, Profile]) -> Any:
    """A value as tables and lists. A profile that has a name goes by it, and so follows it."""
    if isinstance(value, Profile):
        names = [name for name, profile in profiles.items() if profile == value]
        if names:
            return max(names, key=lambda name: profiles[name] is value)
    if isinstance(value, Spec):
        config = value.__struct_config__
        tag = {config.tag_field: config.tag} if config.tag_field else {}
        # A switch that is left off is no key, so that a path may change the type.
        off = {f.name for f in msgspec.structs.fields(value) if f.default is False}
        items = msgspec.structs.asdict(value).items()
        given = {k: item for k, item in items if item is not None and (k not in off or item)}
        return tag | _table(given, profiles)
    if isinstance(value, dict):
        return {key: _table(item, profiles) for key, item in value.items()}
    return [_table(item, profiles) for item in value] if isinstance(value, tuple) else value
