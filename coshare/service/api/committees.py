"""The routes for committees."""

from fastapi import APIRouter

router = APIRouter()
