"""The OpenAPI document, made from the routes."""

import inspect
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from streamer import __version__
from streamer.web.api.shapes import MEDIA_TYPES, File, Problem
from streamer.web.routes import Route

_SCHEMAS = "#/components/schemas/"
_TAGS = {
    "public": "Later versions only add to these.",
    "internal": "These serve the explorer's pages, and may change in any version.",
}
_PROBLEMS = {
    "400": "The request is malformed, or contradicts what is stored.",
    "401": "The token is missing or wrong.",
    "403": "The caller may not write, or the host or origin is foreign.",
    "404": "There is no such record, cluster, group or decision.",
    "503": "The store or the broker cannot be reached for now.",
}


def document(routes: Sequence[Route]) -> dict[str, Any]:
    bodies = [route.question for route in routes if route.method == "POST"]
    answers = [route.answer for route in routes if route.answer is not File]
    models: list[type[BaseModel]] = [Problem, *bodies, *answers]
    _, schemas = models_json_schema(
        [(model, "validation") for model in models], ref_template=_SCHEMAS + "{model}"
    )
    paths: dict[str, dict[str, Any]] = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route)
    return {
        "openapi": "3.1.0",
        "info": {"title": "streamer", "version": __version__},
        "tags": [{"name": name, "description": about} for name, about in _TAGS.items()],
        "paths": paths,
        "security": [{}, {"token": []}],
        "components": {
            "schemas": schemas["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(route: Route) -> dict[str, Any]:
    summary, _, description = (inspect.getdoc(route.handler) or "").partition("\n\n")
    problems = dict(_PROBLEMS)
    tags = ["internal" if route.internal else "public"]
    operation = {"operationId": route.handler.__name__, "summary": summary, "tags": tags}
    if description:
        operation["description"] = description
    if {"cluster", "group"} & {*route.path_names}:
        problems["307"] = "The id is retired. `Location` names its successor."
        problems["410"] = "The id is retired, and its records were deleted."
    given: dict[str, Any] = {"parameters": _parameters(route)}
    if route.method == "POST":
        given = {"requestBody": {"required": True, **_content(route.question)}}
        problems["413"] = "The body is too large."
        problems["415"] = "A write's body must be `application/json`."
    responses = {"200": {"description": "The answer.", **_content(route.answer)}}
    for code, meaning in sorted(problems.items()):
        responses[code] = {"description": meaning, **_content(Problem)}
    return {**operation, **given, "responses": responses}


def _parameters(route: Route) -> list[dict[str, Any]]:
    schema = route.question.model_json_schema()
    return [
        {
            "name": name,
            "in": "path" if name in route.path_names else "query",
            "required": name in schema.get("required", ()),
            "schema": about,
        }
        for name, about in schema["properties"].items()
    ]


def _content(model: type[BaseModel]) -> dict[str, Any]:
    if model is File:
        return {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}
    return {"content": {"application/json": {"schema": {"$ref": _SCHEMAS + model.__name__}}}}
