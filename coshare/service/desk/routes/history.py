"""The desk's history pages."""

from fastapi import APIRouter

router = APIRouter()
