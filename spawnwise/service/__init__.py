"""The web service: a predict API, a queue of trainings, and a page."""
