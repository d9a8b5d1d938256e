"""Rules 14 to 20 as three mechanisms: `demands` on resources, kinds of `links`, and `upkeep`.

They are compiled, and cost time, only for a problem that has their `arrays`.
"""
