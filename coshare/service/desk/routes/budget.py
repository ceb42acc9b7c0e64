"""The desk's budget pages."""

from fastapi import APIRouter

router = APIRouter()
