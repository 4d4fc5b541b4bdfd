"""From lengths to SPR"""
