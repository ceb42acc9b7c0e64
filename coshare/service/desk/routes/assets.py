"""Serve the desk's style sheet and its script."""

from importlib.resources import files

from fastapi import APIRouter, HTTPException, Response

router = APIRouter()

_MEDIA_TYPES = {"desk.css": "text/css", "desk.js": "text/javascript"}


@router.get("/assets/{name}")
async def read_asset(name: str) -> Response:
    if name not in _MEDIA_TYPES:
        raise HTTPException(404)
    content = (files("coshare.templates") / "desk" / name).read_bytes()
    return Response(content, media_type=_MEDIA_TYPES[name])
