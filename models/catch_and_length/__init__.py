"""A stock reduction that the catch drives and the lengths fit (the idea of Rudd et al. 2021)."""
