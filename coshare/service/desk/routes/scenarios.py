"""The desk's scenarios pages."""

from fastapi import APIRouter

router = APIRouter()
