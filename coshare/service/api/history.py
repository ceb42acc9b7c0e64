"""The routes for history."""

from fastapi import APIRouter

router = APIRouter()
