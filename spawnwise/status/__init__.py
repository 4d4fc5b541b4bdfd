"""The main job: from lengths to SPR and a status."""
