"""The routes for progress."""

from fastapi import APIRouter

router = APIRouter()
