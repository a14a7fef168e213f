"""Ruin and recreate with the sortie as the unit, for missions in which refuelling binds."""
