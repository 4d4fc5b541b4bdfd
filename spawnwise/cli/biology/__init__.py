"""Life history"""
