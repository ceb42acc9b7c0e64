"""The routes for budgets."""

from fastapi import APIRouter

router = APIRouter()
