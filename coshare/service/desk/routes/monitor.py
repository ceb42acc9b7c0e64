"""The desk's monitor pages."""

from fastapi import APIRouter

router = APIRouter()
