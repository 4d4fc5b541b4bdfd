"""Management advice"""
