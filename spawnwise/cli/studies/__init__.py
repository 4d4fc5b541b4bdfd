"""Published studies"""
