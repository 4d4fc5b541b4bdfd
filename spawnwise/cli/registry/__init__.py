"""Models and the service"""
